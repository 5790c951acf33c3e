using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Steps.Distortion;
using DtiCluster.Pipelines.Tests.Preprocessing;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Distortion;

/// <summary>How a scan's field map is found and checked, which needs only headers and sidecars.</summary>
public sealed class FieldSourceTests : IDisposable
{
    private const string Forward = "'PhaseEncodingDirection': 'j', 'TotalReadoutTime': 0.05";
    private const string Reversed = "'PhaseEncodingDirection': 'j-', 'TotalReadoutTime': 0.05";
    private const string Intended = "'IntendedFor': ['bids::sub-1/ses-a/dwi/sub-1_ses-a_dir-PA_dwi.nii.gz']";
    private const string Hertz = "'Units': 'Hz'";

    private readonly Bench bench = new();

    [Fact]
    public void The_sources_are_tried_in_the_order_of_bids()
    {
        Write("dwi", "dir-AP_dwi", Reversed);
        Assert.Equal("sub-1_ses-a_dir-AP_dwi.nii.gz", Setup(Forward).External!.FileName);

        Write("fmap", "dir-PA_epi", $"{Forward}, {Intended}");
        Write("fmap", "dir-AP_epi", $"{Reversed}, {Intended}");
        Assert.Equal("sub-1_ses-a_dir-AP_epi.nii.gz", Setup(Forward).External!.FileName);

        Write("fmap", "fieldmap", $"{Hertz}, 'B0FieldIdentifier': ['x', 'y']");
        DistortionSetup identified = Setup($"{Forward}, 'B0FieldSource': 'y'");
        Assert.Equal("sub-1_ses-a_fieldmap.nii.gz", identified.External!.FileName);
        Assert.Empty(identified.Warnings);
    }

    [Theory]
    [InlineData("dwi", "dir-AP_dwi", Forward, "a", false, "PhaseEncodingDirection (j) is not the opposite")]
    [InlineData("dwi", "dir-AP_dwi", "'PhaseEncodingAxis': 'j'", "a", false, "PhaseEncodingDirection (missing)")]
    [InlineData("dwi", "dir-AP_dwi", Reversed, "b", false, "there is no field map")]
    [InlineData("fmap", "fieldmap", Hertz, "a", false, "assigned to no scan")]
    [InlineData("fmap", "fieldmap", Hertz + ", " + Intended, "b", false, "another session")]
    [InlineData("fmap", "fieldmap", Hertz + ", 'ShimSetting': [1, 3], " + Intended, "a", true, "another ShimSetting")]
    public void A_questionable_source_gets_a_warning_with_the_cause(
        string folder,
        string name,
        string sidecar,
        string session,
        bool isUsed,
        string cause
    )
    {
        Write(folder, name, sidecar, session);

        DistortionSetup setup = Setup($"{Forward}, 'ShimSetting': [1, 2]");

        Assert.Equal(isUsed, setup.HasSource);
        Assert.Contains(cause, Assert.Single(setup.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Two_maps_that_claim_one_scan_are_both_named()
    {
        Write("fmap", "run-1_fieldmap", $"{Hertz}, {Intended}");
        Write("fmap", "run-2_fieldmap", $"{Hertz}, {Intended}");

        Assert.Matches("Both .*run-1.* and .*run-2", Assert.Single(Setup(Forward).Warnings));
    }

    [Theory]
    [InlineData("'PhaseEncodingDirection': 'j'", "fieldmap", Hertz, "TotalReadoutTime")]
    [InlineData("'PhaseEncodingDirection': 'j', 'TotalReadoutTime': 50", "fieldmap", Hertz, "in seconds")]
    [InlineData("'TotalReadoutTime': 0.05", "fieldmap", Hertz, "PhaseEncodingDirection")]
    [InlineData(Forward, "fieldmap", "'Units': 'ppm'", "Units")]
    [InlineData(Forward, "phasediff", "'EchoTime1': 4.92, 'EchoTime2': 7.38", "EchoTime1 and EchoTime2")]
    [InlineData(Forward, "phase1", "'EchoTime': 0.005", "phase2")]
    public void A_map_that_cannot_be_applied_is_refused_with_the_cause(
        string scan,
        string name,
        string sidecar,
        string cause
    )
    {
        Write("fmap", name, $"{sidecar}, {Intended}");

        Assert.Contains(cause, Assert.Throws<InputException>(() => Setup(scan)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("'PhaseEncodingDirection': 'j', 'EffectiveEchoSpacing': 0.002", "", 0.002, 0)]
    [InlineData("'PhaseEncodingDirection': 'j'", "", 0, 0.05)]
    [InlineData("'PhaseEncodingAxis': 'j'", "phase-direction=j- readout-time=0.03", 0, -0.03)]
    public void The_readout_time_is_derived_assumed_or_given(
        string scan,
        string parameters,
        double perVoxel,
        double constant
    )
    {
        Write("dwi", "dir-AP_dwi", "'PhaseEncodingDirection': 'j-'");

        Assert.Equal(
            constant + perVoxel * (TestScans.Grid.Shape.Height - 1),
            Setup(scan, parameters).VoxelsPerHertz,
            1e-9
        );
    }

    [Fact]
    public void A_field_map_that_is_added_later_redoes_the_scan()
    {
        JobRequest request = bench.Request(WriteScan(Forward), "distortion");
        Assert.Equal("DS", bench.Run(request).Statuses + bench.Run(request).Statuses);

        Write("fmap", "fieldmap", $"{Hertz}, {Intended}");

        Assert.Equal("fieldmap", bench.Run(request).Table[0]["distortion_method"]);
    }

    public void Dispose() => bench.Dispose();

    private static string Json(string keys) => $"{{{keys.Replace('\'', '"')}}}";

    private string WriteScan(string sidecar) =>
        new RawScan { Sidecar = Json(sidecar) }.Write(bench.Folder["sub-1/ses-a/dwi/sub-1_ses-a_dir-PA"]);

    private DistortionSetup Setup(string sidecar, string parameters = "")
    {
        string image = WriteScan(sidecar);
        Scan scan = new Companions(bench.Storage).Complete(new() { Source = "scan", Image = image }) with
        {
            Mask = null,
        };
        return new(
            StepCall.Parse($"distortion {parameters}", bench.Folder.Root),
            new ScanSetting(bench.Storage, bench.Request(image, "distortion"), scan, new())
        );
    }

    private void Write(string folder, string name, string sidecar, string session = "a")
    {
        string stem = bench.Folder[$"sub-1/ses-{session}/{folder}/sub-1_ses-{session}_{name}"];
        Directory.CreateDirectory(Path.GetDirectoryName(stem)!);
        TestScans.WriteImage(stem + ".nii.gz", TestScans.Grid, 1, (x, _, _, _) => 1 + x);
        File.WriteAllText(stem + ".json", Json(sidecar));
    }
}
