using DtiCluster.Contracts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Preprocessing;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Distortion;

public sealed class DistortionStepTests : IDisposable
{
    private const string FieldMap = "*_desc-preproc_fieldmap.nii.gz";
    private const double MaxShiftError = 0.15;

    private readonly Bench bench = new();

    [Fact]
    public void A_reversed_image_gives_the_field_and_restores_the_fa_of_a_moving_head()
    {
        DistortedStudy study = new DistortedStudy(bench, degrees: 3).WithReversedImage();

        Results corrected = bench.Run(DistortedStudy.Folder, "distortion", "motion", "maps names=fa");
        Results uncorrected = bench.Run(DistortedStudy.Folder, "motion", "maps names=fa");

        Assert.InRange(study.ShiftError(corrected.Read(FieldMap)), 0, MaxShiftError);
        // Noise and the interpolation of motion leave some error even without distortion.
        DiffusionPhantom moving = study.Phantom with { Artefacts = study.Phantom.Artefacts with { Distortion = 0 } };
        double floor = study.FaError(
            bench.Run(
                new PhantomFiles(bench.Storage).WriteScan(bench.Folder["moving"], moving),
                "motion",
                "maps names=fa"
            )
        );
        Assert.InRange(study.FaError(corrected), 0, (floor + study.FaError(uncorrected)) / 2);
        Assert.Equal(("reversed", ""), (corrected.Table[0]["distortion_method"], corrected.Warnings));
        Assert.Contains("which this pipeline does not use", uncorrected.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(300)]
    public void The_reversed_image_may_differ_in_position_gain_grid_and_readout_time(double headerOffset)
    {
        var study = new DistortedStudy(bench);
        string scan = study.WriteRun("dwi/sub-01");

        // It is shifted 1.5 times as far, and stored with two voxels for each of the scan's along the phase axis.
        var files = new PhantomFiles(bench.Storage);
        Artefacts artefacts = study.Phantom.Artefacts with { Distortion = -1.5 * study.Phantom.Artefacts.Distortion };
        Volume other = Image
            .Open(
                bench.Storage,
                files.WriteScan(bench.Folder["other"], study.Phantom with { Seed = 1, Artefacts = artefacts })
            )
            .ReadAll();
        var b0 = new Volume(other.Shape with { Height = 2 * other.Shape.Height }, 1);
        foreach ((int x, int y, int z) in TestScans.Voxels(b0.Shape))
            b0[x, y, z] = 3 * other[x, y / 2, z];
        Affine moved = new HeadPosition(new(0.02, 0.03, -0.02), new(2, headerOffset, -1.5)).About(default);
        var finer = new Affine(Matrix3.Diagonal(1, 0.5, 1), new(0, -0.25, 0));
        string reversed = files.WriteImage(
            bench.Folder["reversed.nii.gz"],
            new(b0.Shape, moved * study.Phantom.Grid.ToWorld * finer),
            b0
        );
        bench.Folder.Write("reversed.json", """{"PhaseEncodingDirection": "j-", "TotalReadoutTime": 0.15}""");

        Assert.InRange(
            study.ShiftError(bench.Run(scan, $"distortion field={reversed}").Read(FieldMap)),
            0,
            MaxShiftError
        );
    }

    [Theory]
    [InlineData("phasediff")]
    [InlineData("phases")]
    [InlineData("fieldmap")]
    public void A_gradient_echo_map_is_unwrapped_and_aligned(string method)
    {
        static double Wrapped(double hertz, double seconds, double offset = 0) =>
            Math.IEEERemainder(offset + Math.Tau * hertz * seconds, Math.Tau);

        var study = new DistortedStudy(bench);
        study.WriteRun("dwi/sub-01");
        study.WriteMap("fmap/sub-01_magnitude1", "", (_, magnitude) => magnitude);
        if (method == "phasediff")
            study.WriteMap(
                "fmap/sub-01_phasediff",
                $"{DistortedStudy.Intended}, \"EchoTime1\": 0.005, \"EchoTime2\": 0.025",
                (f, _) => 2048 + 2048 * Wrapped(f, 0.02) / Math.PI
            );
        else if (method == "phases")
        {
            study.WriteMap("fmap/sub-01_phase1", $"{DistortedStudy.Intended}, \"EchoTime\": 0.005", (f, _) =>
                Wrapped(f, 0.005, 2)
            );
            study.WriteMap("fmap/sub-01_phase2", "\"EchoTime\": 0.025", (f, _) => Wrapped(f, 0.025, 2));
        }
        else
            study.WriteMap("fmap/sub-01_fieldmap", $"{DistortedStudy.Intended}, \"Units\": \"rad/s\"", (f, _) =>
                Math.Tau * f
            );

        Results results = bench.Run(DistortedStudy.Folder, "distortion");

        Assert.Equal(method, results.Table[0]["distortion_method"]);
        Assert.InRange(study.ShiftError(results.Read(FieldMap)), 0, MaxShiftError);
    }

    [Fact]
    public void A_field_map_that_makes_the_scan_worse_is_not_applied()
    {
        var study = new DistortedStudy(bench);
        string scan = study.WriteRun("dwi/sub-01");
        study.WriteMap("fmap/sub-01_magnitude", "", (_, magnitude) => magnitude);
        study.WriteMap("fmap/sub-01_fieldmap", $"{DistortedStudy.Intended}, \"Units\": \"Hz\"", (f, _) => f);

        Results results = bench.Run(scan, "distortion phase-direction=j-", "save-dwi");

        Assert.Contains("distortion left the scan unchanged", results.Warnings, StringComparison.Ordinal);
        Assert.Equal(RawScan.Samples(scan), RawScan.Samples(results.Find(RawScan.Saved)));
    }

    [Fact]
    public void Opposite_runs_are_joined_and_are_identical_under_any_tiling()
    {
        var study = new DistortedStudy(bench, degrees: 1);
        string alone = study.WriteRun("dwi/sub-01_dir-PA");
        study.WriteRun("dwi/sub-01_dir-AP", "j-");
        JobRequest Request(int slices) =>
            bench.Request(DistortedStudy.Folder, "distortion", "motion", "maps names=fa") with
            {
                JoinRuns = true,
                TileSlices = slices,
            };

        Results joined = bench.Run(Request(100)).Succeeded();

        Assert.Equal("2", Assert.Single(joined.Table)["runs"]);
        Assert.InRange(
            study.FaError(joined),
            0,
            study.FaError(bench.Run(alone, "distortion", "motion", "maps names=fa"))
        );
        joined.AssertSameBytes(bench.Run(Request(3), members: 2));
    }

    public void Dispose() => bench.Dispose();
}
