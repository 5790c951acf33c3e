using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;
using SkiaSharp;
using Plane = DtiCluster.Rendering.Sections.Plane;

namespace DtiCluster.Rendering.Tests.Figures;

/// <summary>
/// Draws one voxel as large as the picture, and measures the result. The axial view has +x to the left and +y up.
/// </summary>
public sealed class FigureTests
{
    private static readonly Matrix3 Linear = Matrix3.Diagonal(1, 0.25, 0.25);

    [Fact]
    public void A_voxel_keeps_its_aspect_ratio()
    {
        Section voxel = Voxel(Linear, width: 2, height: 5);
        var red = new ColourBar([.. Enumerable.Repeat(SKColors.Red, Palettes.Levels)], 0, 1, "");
        SKPointI[] seen = Find(Columns.Map("", [voxel], red), colour => colour == SKColors.Red);

        Assert.Equal(2.5, (double)Span(seen, p => p.Y) / Span(seen, p => p.X), 0.02);
    }

    [Fact]
    public void A_linear_tensor_is_a_blue_ellipsoid_along_its_first_eigenvector()
    {
        var rotation = Matrix3.Rotation(new(0, 0, 1), Math.PI / 4);
        SKPointI[] seen = Find(
            Columns.Ellipsoids("", Voxel(rotation * Linear * rotation.Transposed), byDirection: false),
            c => c.Blue > c.Red + 30
        );

        // The ellipsoid runs from right anterior to left posterior, which on the screen is from top left to bottom
        // right.
        Assert.Equal(4, (double)Span(seen, p => p.X + p.Y) / Span(seen, p => p.X - p.Y), 0.1);
    }

    [Fact]
    public void Planar_tensors_are_yellow_and_spherical_ones_translucent_with_a_highlight()
    {
        static bool Bright(SKColor c) => c.Red > 200 && c.Blue < 80;
        Column sphere = Columns.Ellipsoids("", Voxel(Matrix3.Identity), byDirection: false);

        Assert.NotEmpty(Find(Columns.Ellipsoids("", Voxel(Matrix3.Diagonal(1, 1, 0.1)), byDirection: false), Bright));
        Assert.Empty(Find(sphere, Bright));
        Assert.NotEmpty(Find(sphere, c => c.Red > 140 && c.Blue < 30));
        Assert.NotEmpty(Find(sphere, c => c.Red > c.Blue + 30 && c.Blue > 90));
    }

    [Fact]
    public void Arrows_show_the_in_plane_part_and_their_background_the_rest()
    {
        static bool Blue(SKColor c) => c.Blue > 150 && c.Green < 60;
        Column within = Columns.Arrows("", Voxel(Linear));
        Column through = Columns.Arrows("", Voxel(Matrix3.Diagonal(0, 0, 1)));
        SKPointI[] arrow = Find(within, Blue);

        Assert.True(Span(arrow, p => p.X) > 5 * Span(arrow, p => p.Y));
        Assert.NotEmpty(Find(within, colour => colour == Palettes.GreenToRed[0]));
        Assert.Empty(Find(through, Blue));
        Assert.NotEmpty(Find(through, colour => colour == Palettes.GreenToRed[^1]));
    }

    [Fact]
    public void The_nearer_tract_hides_the_farther_and_a_slab_leaves_out_both()
    {
        // The axial view is from below, so the red line at z = −8 is the nearer, although it is drawn first.
        var tracts = new Tractogram([
            new Vector3[] { new(-1, 0, -8), new(1, 0, -8) },
            new Vector3[] { new(0, -1, 8), new(0, 1, 8) },
        ]);
        static bool Red(SKColor c) => c.Red > c.Green + 40;
        Column all = Columns.Tracts("", Voxel(Linear), tracts, double.PositiveInfinity);
        SKPointI[] red = Find(all, Red);
        SKPointI[] green = Find(all, c => c.Green > c.Red + 40);

        Assert.Equal(Span(red, p => p.X) + 1, red.DistinctBy(p => p.X).Count());
        Assert.True(green.DistinctBy(p => p.Y).Count() <= Span(green, p => p.Y));
        Assert.Empty(Find(Columns.Tracts("", Voxel(Linear), tracts, reach: 5), Red));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(-3e-9, -3e-9)]
    [InlineData(0.00071, 0.00293)]
    public void A_colour_bar_covers_any_range(double low, double high)
    {
        var bar = ColourBar.Covering(Palettes.Grey, (low, high), "");
        Assert.True(bar.Low <= low && bar.High >= high && bar.Low < bar.High);
    }

    private static Section Voxel(Matrix3 tensor, double width = 2, double height = 2)
    {
        var cut = new Cut(new(new(1, 1, 1), new(Matrix3.Diagonal(width, height, 2), default)), Plane.Axial, 0);
        var values = new Slice(1, 1, 6);
        foreach ((int channel, (int row, int column)) in TensorFrames.Components.Index())
            values[channel][0] = (float)(1e-3 * tensor[row, column]);
        return Section.OfNonZero(cut with { Window = cut.Window.Widened(0.5) }, values);
    }

    /// <summary>Finds the pixels above the legend that have the wanted colour.</summary>
    private static SKPointI[] Find(Column column, Func<SKColor, bool> wanted)
    {
        using var png = new MemoryStream();
        Figure.WritePicture(png, column);
        using var bitmap = SKBitmap.Decode(png.ToArray());
        SKColor[] pixels = bitmap.Pixels;
        int width = bitmap.Width;
        return
        [
            .. Enumerable
                .Range(0, pixels.Length * 85 / 100)
                .Where(i => wanted(pixels[i]))
                .Select(i => new SKPointI(i % width, i / width)),
        ];
    }

    private static int Span(SKPointI[] points, Func<SKPointI, int> along) => points.Max(along) - points.Min(along);
}
