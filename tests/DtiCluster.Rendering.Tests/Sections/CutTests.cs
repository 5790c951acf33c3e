using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Rendering.Tests.Sections;

public sealed class CutTests
{
    // A grid whose even sizes put the centre between two slices. Every storage order must still pick the same slice.
    private static readonly Grid Plain = new(new(14, 18, 10), new(Matrix3.Diagonal(10, 9, 12), new(-65, -76.5, -54)));

    [Theory]
    [InlineData("Axial", 0)]
    [InlineData("Coronal", 0)]
    [InlineData("Sagittal", 0)]
    [InlineData("Axial", 0.4)]
    [InlineData("Coronal", 0.4)]
    [InlineData("Sagittal", 0.4)]
    public void Each_letter_names_the_direction_of_its_edge_in_all_48_storage_orders(string name, double tilt)
    {
        Plane plane = Enum.Parse<Plane>(name);
        Grid tilted = Plain with
        {
            ToWorld = new Affine(Matrix3.Rotation(new(1, 2, 3), tilt), default) * Plain.ToWorld,
        };
        Grid[] grids = [.. StorageOrders(tilted)];
        Assert.Equal(48, grids.Distinct().Count());

        float[]? first = null;
        foreach (Grid grid in grids)
        {
            Volume places = WorldCoordinates(grid);
            var cut = Cut.Through(grid, plane, Extent.Of(places).Centre, Extent.Of(places));
            Slice seen = cut.Take(places);
            Vec3 At(int column, int row) =>
                new(seen.Row(0, row)[column], seen.Row(1, row)[column], seen.Row(2, row)[column]);
            Vec3 right = At(3, 2) - At(2, 2);
            Vec3 up = At(2, 1) - At(2, 2);

            Assert.Equal(ScreenAxes.Letters(plane), $"{Letter(-right)}{Letter(right)}{Letter(up)}");
            Assert.Equal(right.Length, cut.Cell.X, 1e-3);
            Assert.Equal(up.Length, cut.Cell.Y, 1e-3);
            Assert.InRange((cut.Project(At(3, 2)) - new Vec3(3.5 * cut.Cell.X, 2.5 * cut.Cell.Y, 0)).Length, 0, 1e-3);
            Assert.InRange((cut.ToScreen * right.Cross(up).Unit - new Vec3(0, 0, 1)).Length, 0, 1e-4);
            Assert.Equal(first ??= seen.All.ToArray(), seen.All.ToArray(), (a, b) => Math.Abs(a - b) < 1e-3);
        }
    }

    [Theory]
    [InlineData("Axial")]
    [InlineData("Coronal")]
    public void The_mark_on_a_phantoms_left_lies_on_the_side_labelled_left_in_all_48_storage_orders(string name)
    {
        Plane plane = Enum.Parse<Plane>(name);
        Assert.All(StorageOrders(BrainAnatomy.GridOf(new(17, 21, 15))), grid =>
        {
            Volume truth = new DiffusionPhantom(grid).Truth();
            var cut = Cut.Through(grid, plane, grid.ToWorld.Inverse * BrainAnatomy.Mark, Extent.Of(truth));
            float[] xx = cut.Take(truth)[0].ToArray();
            int Mirrored(int cell) => cell + cut.Columns - 1 - 2 * (cell % cut.Columns);
            int mark = Enumerable.Range(0, xx.Length).MaxBy(cell => xx[cell] - xx[Mirrored(cell)]);

            Assert.True(xx[mark] - xx[Mirrored(mark)] > 5e-4);
            Assert.Equal('L', ScreenAxes.Letters(plane)[mark % cut.Columns < cut.Columns / 2 ? 0 : 1]);
        });
    }

    [Fact]
    public void A_cut_names_its_coordinate_in_all_48_storage_orders_unless_it_is_oblique()
    {
        var straight = new Grid(new(5, 6, 7), new(Matrix3.Diagonal(2, 2.5, 3), new(-10, -5, 4.5)));
        var point = new Vec3(-4, 0, 10.5);
        IEnumerable<string?> Coordinates(Grid grid) =>
            Cut.ThreePlanes(grid, grid.ToWorld.Inverse * point, Extent.Of(WorldCoordinates(grid)))
                .Select(cut => cut.Coordinate);
        var tilt = new Affine(new(new(1, 0, 0), new(0, 0.96, 0.28), new(0, -0.28, 0.96)), default);

        Assert.All(StorageOrders(straight), grid => Assert.Equal(["z = 10.5", "y = 0", "x = −4"], Coordinates(grid)));
        Assert.Equal([null, null, "x = −4"], Coordinates(new(straight.Shape, tilt * straight.ToWorld)));
    }

    private static char Letter(Vec3 direction)
    {
        int axis = Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(direction[axis]));
        return (direction[axis] > 0 ? "RAS" : "LPI")[axis];
    }

    private static Volume WorldCoordinates(Grid grid)
    {
        var volume = new Volume(grid.Shape, 3);
        for (int i = 0; i < 3 * grid.Shape.Voxels; i++)
        {
            int x = i / 3 % grid.Shape.Width;
            int y = i / 3 / grid.Shape.Width % grid.Shape.Height;
            int z = i / 3 / grid.Shape.SliceVoxels;
            volume[x, y, z, i % 3] = (float)(grid.ToWorld * new Vec3(x, y, z))[i % 3];
        }

        return volume;
    }

    /// <summary>The same voxels, with the axes in every order and direction.</summary>
    private static IEnumerable<Grid> StorageOrders(Grid grid) =>
        from a in Enumerable.Range(0, 3)
        from b in Enumerable.Range(0, 3).Except([a])
        from flips in Enumerable.Range(0, 8)
        let sign = new Vec3(1 - 2 * (flips & 1), 1 - (flips & 2), 1 - (flips & 4) / 2)
        let corner = 0.5
            * new Vec3(
                (1 - sign.X) * (grid.Shape.Width - 1),
                (1 - sign.Y) * (grid.Shape.Height - 1),
                (1 - sign.Z) * (grid.Shape.Depth - 1)
            )
        let flipped = Matrix3.Diagonal(sign.X, sign.Y, sign.Z)
        select new Grid(
            new(grid.Shape[a], grid.Shape[b], grid.Shape[3 - a - b]),
            grid.ToWorld * new Affine(new(flipped.Column(a), flipped.Column(b), flipped.Column(3 - a - b)), corner)
        );
}
