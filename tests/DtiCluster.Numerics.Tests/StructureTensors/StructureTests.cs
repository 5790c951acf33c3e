using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.StructureTensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.StructureTensors;

public sealed class StructureTests
{
    private static readonly Grid Grid = PlainResampling.Oblique(new(11, 7, 5));
    private static readonly Volume Image = new TexturePhantom(Grid) { Noise = 0.05 }.Straight(new(1, 2, 0));
    private static readonly Volume Mask = Painter.Paint(Grid, 1, (place, value) => value[0] = place.X < 6 ? 1 : 0);

    [Theory]
    [InlineData(13, 5)]
    [InlineData(13, 3)]
    [InlineData(6, 7)]
    [InlineData(4, 5)]
    [InlineData(4, 25)]
    public void The_variance_method_matches_the_reference(int directions, int window) =>
        AssertMatchesReference(new VarianceTensor(Grid, directions, window), voxel =>
            PlainStructure.ByVariance(Image, Grid, voxel, directions, window)
        );

    [Theory]
    [InlineData(3)]
    [InlineData(7)]
    public void The_gradient_method_matches_the_reference(int window) =>
        AssertMatchesReference(new GradientTensor(Grid, window), voxel =>
            PlainStructure.ByGradient(Image, Grid, voxel, window)
        );

    /// <summary>
    /// The variance method resolves the directions that it samples, and errs by about 30° between them.
    /// </summary>
    [Theory]
    [InlineData(false, 1, 1, 0, 0, 25)]
    [InlineData(false, 6, 3, 2, 28, 35)]
    [InlineData(true, 6, 3, 2, 0, 3)]
    public void The_first_eigenvector_runs_along_the_texture(
        bool gradient,
        int x,
        int y,
        int z,
        double minimum,
        double most
    )
    {
        Grid grid = Painter.PlainGrid(new(20, 20, 20));
        Vec3 along = new Vec3(x, y, z).Unit;
        Volume image = new TexturePhantom(grid).Straight(along);
        Volume mask = Painter.Paint(grid, 1, (_, value) => value[0] = 1);
        var tensors = new Slice(20, 20, 6);

        IStructureTensor method = gradient ? new GradientTensor(grid, 5) : new VarianceTensor(grid, 13, 5);
        method.Compute(image, 1, mask[10], 10, tensors);

        // Near the border the window sees repeated voxels, and no texture.
        int[] inner =
        [
            .. from row in Enumerable.Range(3, 14) from column in Enumerable.Range(3, 14) select 20 * row + column,
        ];
        double Cosine(int voxel) =>
            Math.Abs(PlainTensor.Eigen(PlainTensor.Unpack(tensors, voxel)).Vectors[0].Dot(along));
        Assert.InRange(180 * double.AcosPi(inner.Select(Cosine).Order().ElementAt(inner.Length / 2)), minimum, most);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(5)]
    public void Enhancement_matches_the_reference(int length)
    {
        static Vec3 Along(Vec3 place) => new Vec3(3, place.X, place.Y).Unit;
        Volume tensors = PlainResampling.Field(Grid, place => Matrix3.Identity + Tissue.Along(Along(place))).Tensors;
        Volume result = new(Grid.Shape, 1);
        for (int z = 0; z < Grid.Shape.Depth; z++)
            new Enhancement(Grid, length).Apply(Image, Mask, tensors[z], z, result[z]);

        foreach ((int x, int y, int z) in PlainResampling.Voxels(Grid.Shape))
        {
            Vec3 place = Grid.ToWorld * new Vec3(x, y, z);
            var corners = Enumerable
                .Range(0, length)
                .SelectMany(i =>
                    PlainResampling.Corners(
                        Mask,
                        Grid.ToWorld.Inverse * (place + 2 * (i - (length - 1) / 2.0) * Along(place))
                    )
                )
                .ToArray();
            double expected =
                Mask[x, y, z] > 0 ? corners.Sum(c => c.Weight * Image[c.X, c.Y, c.Z]) / corners.Sum(c => c.Weight) : 0;
            Assert.Equal(expected, result[x, y, z], 1e-3);
        }
    }

    [Fact]
    public void The_head_mask_includes_the_dark_skull_but_not_a_nearby_marker()
    {
        var grid = new Grid(new(70, 60, 60), new(Matrix3.Identity, new(-30, -30, -30)));
        var random = new Random(0);
        Volume image = Painter.Paint(grid, 1, (p, value) =>
            value[0] = p.Length is < 14 or (> 18 and < 22) || (p - new Vec3(35, 0, 0)).Length < 3 ? 100 : 0
        );
        foreach ((int x, int y, int z) in PlainResampling.Voxels(grid.Shape))
            image[x, y, z] += 5 * random.NextSingle();

        BitVolume head = HeadMask.Find(image, grid);

        double Radius((int X, int Y, int Z) v) => (grid.ToWorld * new Vec3(v.X, v.Y, v.Z)).Length;
        Assert.DoesNotContain(PlainResampling.Voxels(grid.Shape), v =>
            Math.Abs(Radius(v) - 22) > 1.5 && head[v.X, v.Y, v.Z] != Radius(v) < 22
        );
    }

    private static void AssertMatchesReference(IStructureTensor kernel, Func<Vec3, Matrix3> reference)
    {
        var tensors = new Volume(Grid.Shape, 6);
        for (int z = 0; z < Grid.Shape.Depth; z++)
            kernel.Compute(Image, 1, Mask[z], z, tensors[z]);
        Assert.All(PlainResampling.Voxels(Grid.Shape), v =>
            Assert.InRange(
                PlainTensor.Distance(
                    Mask[v.X, v.Y, v.Z] > 0 ? reference(new(v.X, v.Y, v.Z)) : default,
                    PlainResampling.TensorAt(tensors, v.X, v.Y, v.Z)
                ),
                0,
                1e-5
            )
        );
    }
}
