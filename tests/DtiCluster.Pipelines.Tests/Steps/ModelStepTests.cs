using System.Globalization;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>The kurtosis and free-water models in the step fit.</summary>
public sealed class ModelStepTests : IDisposable
{
    private static readonly DiffusionPhantom Brain = new(new Shape(20, 24, 18))
    {
        Model = new KurtosisSignal(),
        Shells = 2,
        Volumes = 48,
        Noise = 0,
    };

    private readonly Bench bench = new();

    [Fact]
    public void Kurtosis_gives_the_true_maps_with_its_model_in_names_and_sidecars()
    {
        Results results = bench.Run(Write(Brain), "fit model=kurtosis", "maps names=mk,ak,rk,mkt,kfa,fa", "save");

        Volume truth = Brain.Model!.Maps(Brain.Truth());
        Assert.All(Brain.Model.MapNames, (name, channel) => AssertClose(truth, channel, results.Map(name), 5e-3));
        Assert.All(results.Files.Where(file => file.Contains("_dwimap", StringComparison.Ordinal)), file =>
            Assert.Contains("_model-dki_", file, StringComparison.Ordinal)
        );
        Assert.Equal("[0,3]", results.Sidecar("rk")["DisplayRange"]!.ToJsonString());
        Assert.Equal("0", results.Table[0]["dki_constrained_voxels"]);
        AssertClose(results.Map("fa"), 0, bench.Run(results.Find("*diffusivity*.nii.gz"), "maps").Map("fa"), 1e-5);
    }

    [Fact]
    public void Free_water_gives_the_true_fraction_and_counts_the_voxels_that_are_mostly_csf()
    {
        DiffusionPhantom phantom = Brain with { Model = new FreeWaterSignal(), Shells = 3 };
        Results results = bench.Run(Write(phantom), "fit model=free-water max-b=2000 exclude=3-4", "maps names=fw");

        Volume truth = phantom.Model.Maps(phantom.Truth());
        AssertClose(truth, 0, results.Read("*_model-fwdti_param-fw_dwimap.nii.gz"), 2e-3);
        Assert.Equal(
            TestScans.Voxels(truth.Shape).Count(v => truth[v.X, v.Y, v.Z] > 0.7),
            int.Parse(results.Table[0]["fwdti_constrained_voxels"], CultureInfo.InvariantCulture)
        );
        Assert.DoesNotContain("b-value", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void One_transform_moves_the_tensors_and_maps_of_every_model()
    {
        string scan = Write(Brain);
        string move = $"transform matrix={bench.Folder.Write("shift.txt", "1 0 0 5\n0 1 0 3\n0 0 1 -2")}";
        Results alone = bench.Run(scan, "fit model=free-water", move, "maps names=fa,fw");
        Results together = bench.Run(
            scan,
            "fit max-b=1000 as=plain",
            "fit model=free-water as=tissue",
            "fit model=kurtosis",
            $"{move} from=plain",
            "maps names=fa,mk",
            "maps names=fa,fw from=tissue"
        );

        Assert.All(["*fwdti_param-fa_dwimap.nii.gz", "*fwdti_param-fw_dwimap.nii.gz"], pattern =>
            AssertClose(alone.Read(pattern), 0, together.Read(pattern), 0)
        );
        AssertClose(bench.Run(scan, "fit model=kurtosis", move, "maps names=mk").Map("mk"), 0, together.Map("mk"), 0);
        Assert.Single(together.Files, file =>
            file.EndsWith("model-tensor_param-fa_dwimap.nii.gz", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("fit model=kurtosis max-b=1000", "up to max-b=1000) cannot support model=kurtosis: it has one")]
    [InlineData("fit model=free-water exclude=0,16,32", "it has no b = 0 volume")]
    [InlineData("fit model=kurtosis exclude=12-47", "it has 11 distinct directions, and needs 15")]
    public void A_scheme_that_cannot_support_the_model_is_refused(string fit, string cause) =>
        Assert.Contains(cause, bench.Run(bench.Request(Write(Brain), fit)).Outcomes[0].Error, StringComparison.Ordinal);

    [Fact]
    public void Tensors_as_input_are_refused()
    {
        string tensors = TestScans.WriteTensors(bench.Folder["a_tensor.nii.gz"]);
        string? error = bench.Run(bench.Request(tensors, "fit model=kurtosis")).Outcomes[0].Error;
        Assert.Contains("needs diffusion-weighted volumes", error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("fit model=kurtosis before it", "maps names=mk")]
    [InlineData("desc=", "fit model=kurtosis", "maps names=mk", "fit model=free-water", "maps names=mk")]
    public void A_map_that_was_not_fitted_or_is_written_twice_is_refused(string fix, params string[] steps)
    {
        InputException error = Assert.Throws<InputException>(() => Pipeline.Parse(steps, bench.Folder.Root));
        Assert.Contains(fix, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(2, 0, "fit", "\"fit model=kurtosis\" or \"fit model=free-water\"")]
    [InlineData(4, 0, "fit model=kurtosis", "max-b=3000")]
    [InlineData(3, 0, "fit model=free-water", "max-b=2000")]
    [InlineData(2, 0, "fit model=free-water method=iwls", "has no effect")]
    [InlineData(2, 0, "fit model=kurtosis method=robust exclude=40-47", "That needs 45 volumes")]
    [InlineData(2, 1, "fit model=kurtosis", "needed a constraint in")]
    public void An_unsuitable_fit_is_warned_about(int shells, double noise, string fit, string warning) =>
        Assert.Contains(
            warning,
            bench.Run(Write(Brain with { Shells = shells, Noise = noise }), fit).Warnings,
            StringComparison.Ordinal
        );

    public void Dispose() => bench.Dispose();

    private static void AssertClose(Volume expected, int channel, Volume actual, double tolerance) =>
        Assert.InRange(
            TestScans
                .Voxels(expected.Shape)
                .Max(v => Math.Abs(expected[v.X, v.Y, v.Z, channel] - actual[v.X, v.Y, v.Z])),
            0,
            tolerance
        );

    private string Write(DiffusionPhantom phantom) =>
        new PhantomFiles(LocalStorage.Instance).WriteScan(bench.Folder["scan"], phantom, withMask: true);
}
