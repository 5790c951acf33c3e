using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Tests.Support;
using SkiaSharp;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class PictureStepTests : IDisposable
{
    private readonly Bench bench = new();

    /// <summary>
    /// The cuts themselves are tested in all 48 storage orders; this test follows some of them from file to pixels.
    /// </summary>
    [Theory]
    [InlineData("RAS")]
    [InlineData("LPS")]
    [InlineData("AIL")]
    [InlineData("SRP")]
    public void The_mark_on_a_phantoms_left_is_drawn_beside_the_letter_L(string order)
    {
        Vec3 Axis(int i) =>
            ("RAS".Contains(order[i]) ? 8 : -8) * Matrix3.Identity.Column("RASLPI".IndexOf(order[i]) % 3);
        var axes = new Matrix3(Axis(0), Axis(1), Axis(2));
        var phantom = new DiffusionPhantom(new Grid(new(23, 23, 23), new(axes, axes * new Vec3(-11, -11, -11))))
        {
            Volumes = 7,
            Noise = 0,
        };
        string scan = new PhantomFiles(bench.Storage).WriteScan(bench.Folder["scan"], phantom, withMask: true);

        using var picture = SKBitmap.Decode(bench.Run(scan, "picture of=md slice=11").Find("*.png"));

        // Apart from the mark, the phantom is symmetric along this row. The letters are the outermost lit pixels, and
        // an L has fewer than an R.
        int middle = Enumerable
            .Range(picture.Height / 4, picture.Height / 2)
            .First(y => Math.Abs(y - 0.46 * picture.Height) < 1);
        int[] ink =
        [
            .. Enumerable
                .Range(0, picture.Width)
                .Select(x => Enumerable.Range(middle - 90, 180).Sum(y => picture.GetPixel(x, y).Red)),
        ];
        static int FirstLetter(IEnumerable<int> columns) =>
            columns.SkipWhile(sum => sum == 0).TakeWhile(sum => sum > 0).Sum();
        Assert.InRange(FirstLetter(Enumerable.Reverse(ink)), 1, 0.7 * FirstLetter(ink));
        Assert.True(ink[(ink.Length / 2)..].Sum() > 1.05 * ink[..(ink.Length / 2)].Sum());
    }

    [Fact]
    public void Fixed_tissue_has_a_window_in_which_its_md_is_as_bright_as_living_tissue()
    {
        double Brightness(string name, double factor)
        {
            string tensors = TestScans.WriteTensors(bench.Folder[name + ".nii.gz"], TestScans.Grid, (x, y, z) =>
                TestScans.Inside(x, y, z) ? factor * TestScans.Tensor(x, y, z) : null
            );
            using var picture = SKBitmap.Decode(bench.Run(tensors, "picture of=md").Find(name + "*.png"));
            return picture.GetPixel(picture.Width / 2, picture.Height / 2).Red;
        }

        Assert.InRange(Brightness("fixed", 0.25) / Brightness("living", 1), 0.8, 1.2);
    }

    [Fact]
    public void Every_kind_gives_its_own_picture_whatever_the_worker_group()
    {
        string[] steps =
        [
            "edges",
            "picture of=edges range=0,0.1 plane=coronal,sagittal",
            "diffusion-map landmarks=64",
            "picture kind=colour of=embedding",
            "picture kind=colour of=rgb-l1",
            "picture kind=arrows slice=3",
            "track count=20 min-length=5",
            "picture kind=tracts",
        ];
        string scan = TestScans.WriteDwi(bench.Folder["scan"]);
        Results alone = bench.Run(scan, steps);

        Assert.Equal(
            [
                "scan_plane-axial_param-embedding_colour.png",
                "scan_plane-axial_param-rgbl1_colour.png",
                "scan_plane-axial_slice-3_arrows.png",
                "scan_plane-axial_tracts.png",
                "scan_plane-coronal_param-edges_map.png",
                "scan_plane-sagittal_param-edges_map.png",
            ],
            alone.Files.Where(file => file.EndsWith(".png", StringComparison.Ordinal))
        );
        alone.AssertSameBytes(bench.Run(bench.Request(scan, steps) with { TileSlices = 2 }, members: 3));
    }

    [Theory]
    [InlineData("picture of=rgb", "Use kind=colour.")]
    [InlineData("picture of=fz", "fa")]
    [InlineData("picture kind=tracts", "Put the step track before it.")]
    [InlineData("edges;filter;picture of=edges", "Put it right after edges.")]
    [InlineData("picture region=60,0,40,100", "left,top,right,bottom")]
    [InlineData("picture range=1,1", "low,high")]
    [InlineData("picture kind=arrows range=0,1", "kind=map")]
    [InlineData("picture;picture region=0,0,50,50", "desc=")]
    public void A_picture_that_cannot_be_drawn_is_refused_before_any_work(string steps, string fix) =>
        Assert.Contains(fix, Assert.Throws<InputException>(() => bench.Request("scan.nii", steps.Split(';'))).Message);

    [Fact]
    public void A_slice_beyond_the_scan_fails_with_the_range() =>
        Assert.Contains(
            "from 0 to 12",
            bench.Run(bench.Request(TestScans.WriteDwi(bench.Folder["scan"]), "picture slice=13")).Outcomes[0].Error
        );

    public void Dispose() => bench.Dispose();
}
