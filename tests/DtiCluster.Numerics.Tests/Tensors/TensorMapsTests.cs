using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Tests.Reference.PlainTensor;

namespace DtiCluster.Numerics.Tests.Tensors;

public sealed class TensorMapsTests
{
    private static readonly Measure[] Scalars =
    [
        .. Enum.GetValues<Measure>().Where(measure => TensorMaps.ChannelsOf(measure) == 1),
    ];
    private static readonly Matrix3[] Tissue = SampleTensors.Tissue(4);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_scalar_map_matches_the_reference_under_any_rotation(bool overLargest)
    {
        var random = new Random(5);
        Matrix3[] tensors = [.. Tissue, Matrix3.Diagonal(2e-3, 5e-4, -3e-4)];
        Slice maps = Compute(
            new(Scalars) { ShapesOverLargest = overLargest },
            [.. tensors.Select(t => SampleTensors.Rotated(random, t))],
            Scalars.Length
        );
        Assert.All(Scalars, (measure, channel) =>
        {
            double[] expected = [.. tensors.Select(tensor => MapOf(measure, tensor, overLargest))];
            double tolerance = (measure == Measure.Mode ? 1e-4 : 1e-5) * expected.Max();
            Assert.All(expected, (value, i) => Assert.Equal(value, maps[channel][i], tolerance));
        });
    }

    [Fact]
    public void Degenerate_tensors_give_finite_maps_and_an_fa_of_at_most_one()
    {
        Slice maps = Compute(new(Scalars), SampleTensors.Awkward(6), Scalars.Length);
        Assert.All(maps.All.ToArray(), value => Assert.True(float.IsFinite(value)));
        Assert.All(maps[(int)Measure.Fa].ToArray(), fa => Assert.InRange(fa, 0, 1));
    }

    [Fact]
    public void Vectors_are_in_the_requested_frame_and_colours_in_world_axes()
    {
        Matrix3 frame = Matrix3.Rotation(new(1, 2, 3), 1);
        Slice maps = Compute(
            new(Measure.V1, Measure.V2, Measure.V3, Measure.Rgb, Measure.RgbL1) { ToVectorFrame = frame },
            Tissue,
            15
        );
        Assert.All(Tissue, (tensor, i) =>
        {
            Vec3 At(int map) => new(maps[3 * map][i], maps[3 * map + 1][i], maps[3 * map + 2][i]);
            (double[] values, Vec3[] vectors) = Eigen(tensor);
            Vec3 colour = new(Math.Abs(vectors[0].X), Math.Abs(vectors[0].Y), Math.Abs(vectors[0].Z));
            Assert.All(vectors, (vector, k) => Assert.Equal(1, Math.Abs(At(k).Dot(frame * vector)), 1e-5));

            // Rounding a tensor by ε rotates its first eigenvector by ε λ1 / (λ1 − λ2).
            double angle = 1e-6 * values[0] / (values[0] - values[1]);
            Assert.InRange((At(3) - MapOf(Measure.Fa, tensor, false) * colour).Length, 0, angle);
            Assert.InRange((At(4) - values[0] * colour).Length, 0, angle * values[0]);
        });
    }

    [Fact]
    public void The_census_counts_only_inside_the_mask()
    {
        Matrix3[] tensors =
        [
            Matrix3.Diagonal(3e-3, 0, -1e-4),
            Matrix3.Diagonal(-1, -1, 5),
            Matrix3.Diagonal(2e-3, 2e-3, 2e-3),
        ];
        Slice mask = FullMask(3);
        mask[0][1] = 0;
        TensorCensus census = TensorCensus.Of(Pack(tensors), mask);

        Assert.Equal((2, 1), (census.Voxels, census.Negative));
        Assert.Equal(1, census.FaSum, 1e-6);
        Assert.Equal(3e-3, census.MdSum, 1e-9);
    }

    private static Slice Compute(TensorMaps maps, Matrix3[] tensors, int channels)
    {
        var result = new Slice(tensors.Length, 1, channels);
        maps.Compute(Pack(tensors), FullMask(tensors.Length), result);
        return result;
    }
}
