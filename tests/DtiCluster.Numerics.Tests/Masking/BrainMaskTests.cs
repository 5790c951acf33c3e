using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Masking;

public sealed class BrainMaskTests
{
    private static readonly Vec3 Spacing = new(2.5, 3, 4);
    private static readonly Grid Grid = new(
        new(75, 80, 44),
        new(Matrix3.Diagonal(Spacing.X, Spacing.Y, Spacing.Z), new(-93, -110, -86))
    );

    [Fact]
    public void Dilation_adds_exactly_the_voxels_within_the_radius()
    {
        var shape = new Shape(70, 9, 7);
        Vec3[] points = [new(0, 0, 0), new(63, 4, 3), new(69, 8, 6), new(30, 5, 1)];
        var set = new BitVolume(shape);
        foreach (Vec3 p in points)
            set[(int)p.X, (int)p.Y, (int)p.Z] = true;
        BitVolume dilated = set.Dilated(8.2, Spacing);

        ForEachVoxel(shape, (x, y, z) =>
            Assert.Equal(
                points.Any(p => (Grid.ToWorld.Linear * (new Vec3(x, y, z) - p)).Length <= 8.2),
                dilated[x, y, z]
            )
        );
    }

    [Fact]
    public void The_brain_is_found_without_scalp_or_eyes_under_an_uneven_coil()
    {
        var random = new Random(10);
        var b0 = new Volume(Grid.Shape, 1);
        static Vec3 Position(int x, int y, int z) => Grid.ToWorld.Linear * new Vec3(x, y, z) + new Vec3(-93, -110, -86);
        static double Radius(Vec3 p) => new Vec3(p.X / 68, p.Y / 80, p.Z / 62).Length;
        ForEachVoxel(Grid.Shape, (x, y, z) =>
        {
            Vec3 p = Position(x, y, z);
            bool eye = (p - new Vec3(30, 103, -20)).Length < 12;
            bool nerve = new Vec3(p.X - 30, 0, p.Z + 20).Length < 3 && p.Y is > 0 and < 100;
            double tissue = Radius(p) switch
            {
                < 0.15 => 3000,
                < 1 => 1000,
                > 1.15 and < 1.22 => 800,
                _ => 0,
            };
            b0[x, y, z] = (float)(
                (
                    eye ? 3000
                    : nerve ? 1000
                    : tissue
                ) * (0.5 + 0.5 * Radius(p) + p.Y / 500)
                + 40 * random.NextDouble()
            );
        });
        BitVolume brain = BrainMask.Find(b0, Grid);

        ForEachVoxel(Grid.Shape, (x, y, z) =>
        {
            if (Radius(Position(x, y, z)) is (< 0.97 or > 1.12) and var radius)
                Assert.True(brain[x, y, z] == radius < 1, $"at {Position(x, y, z)}");
        });
    }

    [Fact]
    public void An_image_without_background_is_all_inside_and_an_empty_one_all_outside()
    {
        var image = new Volume(Grid.Shape, 1);
        Assert.Equal(0, BrainMask.Find(image, Grid).Count);
        ForEachVoxel(Grid.Shape, (x, y, z) => image[x, y, z] = 1000 + x + y);
        Assert.Equal(Grid.Shape.Voxels, BrainMask.Find(image, Grid).Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void The_mask_stays_out_of_the_skull_where_the_brain_approaches_the_border(int axis)
    {
        var grid = new Grid(new(60, 60, 60), new(Matrix3.Diagonal(2.5, 2.5, 2.5), default));
        Vec3 centre = new Vec3(30, 30, 30) + 4 * Matrix3.Identity.Column(axis);
        double Radius(int x, int y, int z) => 2.5 * (new Vec3(x, y, z) - centre).Length;
        var b0 = new Volume(grid.Shape, 1);
        ForEachVoxel(grid.Shape, (x, y, z) => b0[x, y, z] = Radius(x, y, z) < 62 ? 1000 : 20);

        BitVolume brain = BrainMask.Find(b0, grid);

        ForEachVoxel(grid.Shape, (x, y, z) =>
        {
            if (Radius(x, y, z) is (< 60 or > 64) and var radius)
                Assert.Equal(radius < 62, brain[x, y, z]);
        });
    }

    private static void ForEachVoxel(Shape shape, Action<int, int, int> visit)
    {
        for (int i = 0; i < shape.Voxels; i++)
            visit(i % shape.Width, i / shape.Width % shape.Height, i / shape.SliceVoxels);
    }
}
