using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Reference;

namespace DtiCluster.Numerics.Tests.Statistics;

public sealed class TfceTests
{
    [Theory]
    [InlineData(0, 1e-6f)]
    [InlineData(1, 1e-6f)]
    [InlineData(0.5, 1)]
    public void It_is_the_integral_for_each_sign_also_with_ties_and_holes(float shift, float rounding)
    {
        var random = new SeededRandom(1);
        var shape = new Shape(6, 5, 4);
        int[] Holed(int z) => [.. Enumerable.Range(0, shape.SliceVoxels).Where(_ => random.Uniform() < 0.9)];
        var voxels = new VoxelList(shape, [.. Enumerable.Range(0, shape.Depth).Select(Holed)]);
        float[] Map() =>
            [
                .. Enumerable
                    .Range(0, voxels.Count)
                    .Select(_ => rounding * MathF.Round((2 * random.Normal() + shift) / rounding)),
            ];
        var tfce = new Tfce(voxels);
        tfce.Largest(Map());
        float[] heights = Map();

        float[] enhanced = tfce.Enhance(heights);

        Dictionary<Vec3, float> map = heights
            .Index()
            .ToDictionary(voxel => voxels.PositionOf(voxel.Index), voxel => voxel.Item);
        Assert.All(enhanced, (value, voxel) =>
            Assert.Equal(PlainTfce.At(map, voxels.PositionOf(voxel)), value, 1e-6 * Math.Abs(value))
        );
        Assert.Equal(enhanced.Max(Math.Abs), tfce.Largest(heights));
    }

    [Fact]
    public void The_end_of_a_row_or_a_slice_does_not_touch_the_start_of_the_next()
    {
        var voxels = new VoxelList(
            new(3, 2, 2),
            [
                [2, 3, 5],
                [0],
            ]
        );

        float[] enhanced = new Tfce(voxels).Enhance([3, 3, 3, 3]);

        Assert.Equal([9 * MathF.Sqrt(2), 9, 9 * MathF.Sqrt(2), 9], enhanced);
    }

    [Fact]
    public void Clusters_have_one_sign_and_come_largest_first()
    {
        var voxels = new VoxelList(
            new(8, 1, 1),
            [
                [0, 1, 2, 3, 4, 5, 6, 7],
            ]
        );
        float[] t = [4, -3, -5, -3, 1, 6, 0, 3];

        Cluster[] clusters = Cluster.Find(voxels, t, voxel => Math.Abs(t[voxel]) > 2);

        Assert.Equal(
            [
                [1, 2, 3],
                [5],
                [0],
                [7],
            ],
            clusters.Select(cluster => cluster.Voxels)
        );
        Assert.Equal(2, clusters[0].Peak);
    }
}
