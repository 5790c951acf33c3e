using System.Globalization;
using DtiCluster.Contracts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class MotionStepTests : IDisposable
{
    private static readonly DiffusionPhantom Brain = new(new Shape(52, 64, 46));
    private static readonly DiffusionPhantom Small = new(new Shape(26, 32, 23)) { Volumes = 16 };

    private readonly Bench bench = new();

    // At b = 3000, voxels of 3 mm with the noise of those of 2 mm miss the goal of 0.3°: the error is 0.42°.
    [Theory]
    [InlineData(1, 20, 3, 0.025, 0.3)]
    [InlineData(3, 49, 2, 0.025, 0.3)]
    [InlineData(3, 49, 3, 0.0125, 0.3)]
    [InlineData(3, 49, 3, 0.025, 0.45)]
    public void Rotations_of_ten_degrees_are_recovered(
        int shells,
        int volumes,
        int millimetres,
        double noise,
        double degrees
    )
    {
        DiffusionPhantom phantom = new DiffusionPhantom(
            new Shape(156 / millimetres, 192 / millimetres, 138 / millimetres)
        ) with
        {
            Shells = shells,
            Volumes = volumes,
            Noise = noise,
            Artefacts = new(10, 0.01, 4, false),
        };
        Movement truth = phantom.Artefacts.MovementOf(phantom);

        Results results = bench.Run(Write(phantom), "motion");

        Assert.All(Confounds(results).Index(), row =>
        {
            HeadPosition expected = truth.PositionOf(row.Index);
            Assert.InRange((new Vec3(row.Item[0], row.Item[1], row.Item[2]) - expected.Shift).Length, 0, 0.3);
            Assert.InRange(
                (new Vec3(row.Item[3], row.Item[4], row.Item[5]) - expected.Angles).Length,
                0,
                double.DegreesToRadians(degrees)
            );
            Assert.Equal(truth.EddyDisplacement(row.Index), row.Item[7], 0.2);
            Assert.Equal(phantom.Artefacts.DropoutsOf(phantom).Count(at => at.Volume == row.Index), row.Item[8]);
        });
        Assert.Equal("4", results.Table[0]["replaced_slices"]);
    }

    [Fact]
    public void A_jump_between_runs_is_found()
    {
        Grid grid = Brain.Grid;
        DiffusionPhantom phantom = Brain with { Volumes = 32 };
        var jump = new HeadPosition(new(0.15, -0.1, 0.1), new(7, -9, 8));
        string scan = Write(phantom);
        Volume volumes = Image.Open(LocalStorage.Instance, scan).ReadAll();
        Affine toVoxels = grid.ToWorld.Inverse * jump.About(default).Inverse * grid.ToWorld;
        for (int k = 16; k < phantom.Volumes; k++)
            VolumeCorrection.Apply(new OneVolume(volumes, k), toVoxels, SampleWeights.Sharp(2, grid.Shape.Depth, []));
        new PhantomFiles(LocalStorage.Instance).WriteImage(scan, grid, volumes);

        double[][] rows = Confounds(bench.Run(scan, "motion phase-axis=j"));

        Assert.All(rows.Index(), row =>
        {
            var found = new HeadPosition(
                new(row.Item[3], row.Item[4], row.Item[5]),
                new(row.Item[0], row.Item[1], row.Item[2])
            );
            Assert.InRange(found.DisplacementFrom(row.Index < 16 ? default : jump), 0, 1);
        });
    }

    [Fact]
    public void Tiling_and_worker_group_change_no_bit_of_a_moving_brain_or_its_pictures()
    {
        string scan = Write(Small with { Volumes = 20, Artefacts = new(4, 0.01, 3, true) });
        JobRequest Request(int slices) =>
            bench.Request(scan, "motion", "save-dwi") with
            {
                TileSlices = slices,
                NoReport = false,
            };

        Results whole = bench.Run(Request(1000)).Succeeded();

        whole.AssertSameBytes(bench.Run(Request(2), members: 3).Succeeded());
        Assert.NotEqual("0", whole.Table[0]["replaced_slices"]);
        foreach (string picture in new[] { "acquisition", "volumes", "worst", "mosaic" })
            Assert.Contains($"scan_{picture}.jpg", whole.Files);
    }

    [Fact]
    public void A_thin_slab_is_left_unchanged()
    {
        string scan = Write(new DiffusionPhantom(new Shape(26, 32, 4)));

        Results results = bench.Run(scan, "motion", "save-dwi");

        Assert.Contains("motion left the scan unchanged", results.Warnings, StringComparison.Ordinal);
        Assert.Equal(
            Image.Open(LocalStorage.Instance, scan).ReadAll()[2].All.ToArray(),
            results.Read("*_desc-preproc_dwi.nii.gz")[2].All.ToArray()
        );
    }

    [Theory]
    [InlineData(7, "corrects only head motion")]
    [InlineData(16, "assumed that the phase was encoded along j")]
    public void Omissions_and_assumptions_are_reported(int volumes, string said) =>
        Assert.Contains(
            said,
            bench.Run(Write(Small with { Volumes = volumes }), "motion").Warnings,
            StringComparison.Ordinal
        );

    [Fact]
    public void Motion_serves_as_a_covariate()
    {
        string folder = bench.Folder["cohort"];
        new PhantomFiles(LocalStorage.Instance).WriteCohort(folder, Small with { Artefacts = new(2, 0, 0, false) }, 6);
        const string Compare = "compare by=group of=fa covariates=mean_fd permutations=20";

        Results results = bench.Run(folder, "motion", Compare);

        Assert.Contains(
            "mean_fd",
            File.ReadAllText(results.Find("*_param-pfwe_dwimap.json")),
            StringComparison.Ordinal
        );
        InputException refusal = Assert.Throws<InputException>(() => bench.Run(folder, Compare));
        Assert.Contains("Put motion into the pipeline", refusal.Message, StringComparison.Ordinal);
    }

    public void Dispose() => bench.Dispose();

    private static double[][] Confounds(Results results) =>
        [
            .. from line in File.ReadLines(results.Find("*_desc-confounds_timeseries.tsv")).Skip(1)
            select Array.ConvertAll(line.Split('\t'), cell =>
                cell == "n/a" ? 0 : double.Parse(cell, CultureInfo.InvariantCulture)
            ),
        ];

    private string Write(DiffusionPhantom phantom) =>
        new PhantomFiles(LocalStorage.Instance).WriteScan(bench.Folder["scan"], phantom);

    private sealed class OneVolume(Volume all, int channel) : IVolume
    {
        public Shape Shape => all.Shape;

        public int Channels => 1;

        public Slice this[int z] => all[z].Part(channel, 1);
    }
}
