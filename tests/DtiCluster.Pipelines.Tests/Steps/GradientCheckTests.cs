using DtiCluster.Formats.Phantoms;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class GradientCheckTests : IDisposable
{
    private const string Scan = "head_dwi.nii.gz";

    // Oblique and with a positive determinant, so that the bvec frame, the voxel axes and the world all differ.
    private static readonly Grid Upright = BrainAnatomy.GridOf(new(36, 44, 30));
    private static readonly Grid Grid = Upright with
    {
        ToWorld =
            new Affine(Matrix3.Rotation(new(1, 2, 3), 0.5) * Matrix3.Diagonal(-1, 1, 1), default) * Upright.ToWorld,
    };

    private static readonly DiffusionPhantom Phantom = new(Grid) { Volumes = 13, Seed = 1 };

    private readonly Bench bench = new();
    private readonly Vec3[] correct;

    public GradientCheckTests()
    {
        new PhantomFiles(LocalStorage.Instance).WriteScan(bench.Folder["head"], Phantom, withMask: true);
        double[][] rows = NumberTable.Read(LocalStorage.Instance, bench.Folder["head_dwi.bvec"]);
        correct = [.. rows[0].Select((x, i) => new Vec3(x, rows[1][i], rows[2][i]))];
    }

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Each_planted_fault_is_named_and_a_correct_table_gives_no_warning()
    {
        Assert.Equal(24, AxisChange.All.Select(change => change.Matrix).Distinct().Count());
        foreach (AxisChange fix in AxisChange.All)
        {
            Plant(fix.Matrix.Inverse);
            Results results = bench.Run(Scan, "fit");
            bool none = fix.Matrix == Matrix3.Identity;
            Assert.Equal(none ? "ok" : $"{fix}", results.Table[0]["gradient_check"]);
            Assert.Equal(!none, results.Warnings.Contains($"{fix} in the bvec frame", StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData(1, 0, 2, null, "swap x and y", 2, 1, 3), InlineData(0, 2, 1, 0, "swap y and z, then flip x", -1, 3, 2)]
    [InlineData(0, 1, 2, 2, "flip z", 1, 2, -3), InlineData(1, 2, 0, 1, "reorder to y z x, then flip y", 2, -3, 1)]
    public void A_change_does_what_its_name_says(
        int first,
        int second,
        int third,
        int? flipped,
        string name,
        int x,
        int y,
        int z
    )
    {
        var change = new AxisChange([first, second, third], flipped);
        Assert.Equal((name, new Vec3(x, y, z)), ($"{change}", change.Matrix * new Vec3(1, 2, 3)));
    }

    [Fact]
    public void Nothing_is_changed_unasked_and_a_correction_gives_the_true_tensors_on_any_worker_group()
    {
        Volume expected = bench.Run(Scan, "save").Map("diffusivity");
        Plant(AxisChange.All[^1].Matrix);
        Results off = bench.Run(Scan, "fit gradient-check=off", "save");
        Results applied = bench.Run(Scan, "fit gradient-check=apply", "save");
        Assert.Equal(0, Farthest(off.Map("diffusivity"), bench.Run(Scan, "save").Map("diffusivity")));
        Assert.DoesNotContain("axes", off.Warnings, StringComparison.Ordinal);
        Assert.InRange(Farthest(expected, off.Map("diffusivity")), 1e-4, 1);

        Assert.InRange(Farthest(expected, applied.Map("diffusivity")), 0, 1e-7);
        Assert.EndsWith("(applied)", applied.Table[0]["gradient_check"], StringComparison.Ordinal);
        Assert.Contains(
            "corrected",
            (string)applied.Sidecar("diffusivity")["SourceInterpretation"]!,
            StringComparison.Ordinal
        );
        applied.AssertSameBytes(
            bench.Run(bench.Request(Scan, "fit gradient-check=apply", "save") with { TileSlices = 1 }, members: 3)
        );
    }

    [Theory]
    [InlineData(true, "flip y in the bvec frame"), InlineData(false, "flip y in world axes")]
    public void A_table_in_world_axes_may_have_its_fault_in_either_frame(bool inherited, string finding)
    {
        var flip = Matrix3.Diagonal(1, -1, 1);
        Matrix3 toWorld = inherited ? Grid.BvecFrame * flip : flip * Grid.BvecFrame;
        File.WriteAllLines(
            bench.Folder["head_dwi.b"],
            correct.Select(g => toWorld * g).Select((g, i) => $"{g.X} {g.Y} {g.Z} {Phantom.Weighting(i).B}")
        );
        Assert.Contains(finding, bench.Run(Scan, "fit").Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Tensors_under_the_wrong_flag_are_noticed()
    {
        File.Copy(bench.Run(Scan, "save format=ants").Find("*diffusivity*.nii.gz"), bench.Folder["t.nii.gz"]);
        string FailureReason(string format) =>
            bench.Run(bench.Request("t.nii.gz", "fit") with { TensorFormat = format }).Table[0]["gradient_check"];
        Assert.Equal(("ok", "flip x"), (FailureReason("ants"), FailureReason("dipy")));
    }

    [Fact]
    public void Noise_and_smooth_fields_give_no_verdict()
    {
        var random = new Random(1);
        TestScans.WriteTensors(bench.Folder["smooth.nii.gz"]);
        TestScans.WriteTensors(bench.Folder["noise.nii.gz"], Grid, (_, _, _) =>
            TestScans.Tensor(random.Next(60), random.Next(20), random.Next(20))
        );
        Assert.All(["smooth.nii.gz", "noise.nii.gz"], file =>
            Assert.Equal("unclear", bench.Run(file, "fit").Table[0]["gradient_check"])
        );
    }

    private static double Farthest(Volume a, Volume b) =>
        Enumerable
            .Range(0, a.Shape.Depth)
            .Max(z => a[z].All.ToArray().Zip(b[z].All.ToArray(), (p, q) => Math.Abs(p - q)).Max());

    private void Plant(Matrix3 fault) =>
        File.WriteAllLines(
            bench.Folder["head_dwi.bvec"],
            correct.Select(g => fault * g).Select(g => $"{g.X} {g.Y} {g.Z}")
        );
}
