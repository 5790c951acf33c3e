using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tests.Support;

namespace DtiCluster.Formats.Tests.Cohorts;

/// <summary>Discovery opens no scans, so each file is a single byte.</summary>
public sealed class BidsTests : Desk
{
    [Fact]
    public void Sessions_and_entities_make_the_source_and_other_images_are_passed_over()
    {
        Touch(
            "sub-2/dwi/sub-2_",
            "dwi.nii",
            "sbref.nii.gz",
            "ADC.nii.gz",
            "FA.nii.gz",
            "trace.nii.gz",
            "acq-ADC_dwi.nii.gz",
            "dwi.json"
        );
        Touch(
            "sub-1/ses-a/dwi/sub-1_ses-a_",
            "acq-x_dir-AP_run-1_dwi.nii.gz",
            "part-mag_dwi.nii.gz",
            "part-phase_dwi.nii.gz"
        );
        Touch(
            "",
            "sub-2/dwi/._sub-2_dwi.nii",
            "sub-2/anat/sub-2_T1w.nii",
            "sub-3/anat/sub-3_T1w.nii",
            "sub-1.html",
            "derivatives/x/sub-1/dwi/sub-1_dwi.nii"
        );
        Cohort cohort = Discover("set");
        Assert.Equal(
            [
                ("sub-1_ses-a_acq-x_dir-AP_run-1", "sub-1/ses-a/dwi"),
                ("sub-1_ses-a_part-mag", "sub-1/ses-a/dwi"),
                ("sub-2", "sub-2/dwi"),
            ],
            cohort.Scans.Select(scan => (scan.Source, scan.Folder))
        );
        Assert.Collection(
            cohort.Warnings,
            w => Assert.Matches("acq-ADC", w),
            w => Assert.Matches("no diffusion image for sub-3", w)
        );
        Assert.Equal(
            ["sub-2/anat", "sub-3/anat"],
            Discover("set", new() { Anatomical = true }).Scans.Select(scan => scan.Folder)
        );
    }

    [Fact]
    public void Tables_are_inherited_from_the_nearest_folder_and_the_most_specific_name()
    {
        Touch("", "dwi.bval", "acq-hi_dwi.bval", "dwi.bvec", "sub-1/sub-1_dwi.bvec", "../dwi.bval");
        Touch("sub-1/ses-a/dwi/sub-1_ses-a_", "acq-hi_dwi.nii", "acq-lo_dwi.nii", "acq-lo_dwi.bvec");
        Touch("sub-2/dwi/sub-2_", "dwi.nii");
        Assert.Equal(
            [
                ("acq-hi_dwi.bval", "sub-1_dwi.bvec"),
                ("dwi.bval", "sub-1_ses-a_acq-lo_dwi.bvec"),
                ("dwi.bval", "dwi.bvec"),
            ],
            Discover("set").Scans.Select(scan => (Path.GetFileName(scan.Bval), Path.GetFileName(scan.Bvec)))
        );

        File.Delete(Folder["set/dwi.bval"]);
        Assert.Null(Discover("set").Scans[2].Bval);
    }

    [Fact]
    public void Two_tables_that_apply_equally_fail_their_scan()
    {
        Touch("", "acq-a_dwi.bval", "run-1_dwi.bval", "sub-1/dwi/sub-1_acq-a_run-1_dwi.nii");
        Assert.Matches("acq-a_dwi.bval and .*run-1_dwi.bval", Discover("set").Scans[0].Problem);
    }

    [Fact]
    public void QSIPreps_scan_comes_with_its_table_and_the_mask_of_its_space()
    {
        Touch(
            "sub-1/dwi/sub-1_space-T1w_",
            "desc-preproc_dwi.nii.gz",
            "desc-preproc_dwi.b",
            "desc-preproc_dwi.bvec",
            "desc-brain_mask.nii.gz",
            "dwiref.nii.gz"
        );
        Touch("sub-1/dwi/sub-1_", "space-MNI_desc-brain_mask.nii.gz", "desc-brain_mask.nii.gz");
        Scan scan = Assert.Single(Discover("set").Scans);
        Assert.Equal(
            ("sub-1_space-T1w", "sub-1_space-T1w_desc-preproc_dwi.b", "sub-1_space-T1w_desc-brain_mask.nii.gz"),
            (scan.Source, Path.GetFileName(scan.Grad), Path.GetFileName(scan.Mask))
        );
    }

    [Fact]
    public void A_derivative_gives_its_tensors_and_none_of_its_maps()
    {
        Touch(
            "sub-1/dwi/sub-1_",
            "model-tensor_param-diffusivity_dwimap.nii.gz",
            "model-tensor_param-fa_dwimap.nii.gz",
            "desc-brain_mask.nii.gz"
        );
        Assert.Equal("sub-1", Assert.Single(Discover("set").Scans).Source);
    }

    [Fact]
    public void Links_are_followed_and_broken_ones_fail_alone()
    {
        Touch("", "../store/scan", "../store/four/dwi/sub-4_dwi.nii");
        File.CreateSymbolicLink(Folder["set/sub-1/dwi/sub-1_dwi.nii"], "../../../store/scan");
        File.CreateSymbolicLink(Folder["set/sub-2/dwi/sub-2_dwi.nii"], "../../.git/annex/objects/absent");
        Directory.CreateSymbolicLink(Folder["set/sub-3"], "../store/absent");
        Directory.CreateSymbolicLink(Folder["set/sub-4"], "../store/four");
        Assert.Equal(
            [null, true, true, null],
            Discover("set").Scans.Select(scan => scan.Problem?.Contains("datalad get"))
        );
    }

    [Fact]
    public void Participants_are_described_by_their_table_and_picked_by_label()
    {
        Touch("", "sub-1/dwi/sub-1_dwi.nii", "sub-2/dwi/sub-2_dwi.nii");
        Put("set/participants.tsv", "\uFEFFparticipant_id\tage\tgroup\r\nsub-1\tn/a\tcontrol\r\n2\t30\tpatient\r\n");
        Assert.Equal(
            [(null, "control"), ("30", "patient")],
            Discover("set").Scans.Select(scan => (scan.Attribute("age"), scan.Attribute("Group")))
        );
        Assert.Equal("sub-2", Assert.Single(Discover("set", new() { Participants = ["sub-2"] }).Scans).Source);
        Assert.Equal("patient", Assert.Single(Discover("set/sub-2").Scans).Attribute("group"));
        AssertRefused(() => Discover("set", new() { Participants = ["2", "9"] }), "set", "'9'");
    }

    [Fact]
    public void Two_inputs_with_one_name_are_both_named()
    {
        Touch("sub-1/dwi/sub-1_", "desc-a_dwi.nii", "desc-b_dwi.nii");
        AssertRefused(() => Discover("set"), "sub-1_desc-a_dwi.nii", "sub-1_desc-b_dwi.nii");
    }

    [Fact]
    public void An_HCP_folder_is_one_scan_and_a_folder_of_them_a_cohort()
    {
        Touch("100307/T1w/Diffusion/", "data.nii.gz", "bvals", "bvecs", "nodif_brain_mask.nii.gz", "grad_dev.nii.gz");
        Touch("", "100408/data.nii.gz", "100500/notes.txt", "list.txt");
        Scan scan = Assert.Single(Discover("set/100307/T1w/Diffusion").Scans);
        Assert.Equal(
            ["bvals", "bvecs", "nodif_brain_mask.nii.gz"],
            new[] { scan.Bval, scan.Bvec, scan.Mask }.Select(Path.GetFileName)
        );
        Assert.Equal(["sub-100307", "sub-100408"], Discover("set").Scans.Select(found => found.Source));
        Assert.Contains("100500", Assert.Single(Discover("set").Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [
        InlineData("sub-1_desc-preproc_dwi.nii.gz", "sub-1"),
        InlineData("my scan.v2.MIF", "my scan.v2"),
        InlineData("dwi.nii", "dwi")
    ]
    [InlineData("...nii", "image")]
    public void One_image_is_named_after_its_file(string file, string source) =>
        Assert.Equal(source, Discover(Put(file, "x")).Scans[0].Source);

    [Fact]
    public void An_input_that_is_not_a_cohort_is_refused_with_a_suggestion()
    {
        Touch("", "sub-1/dwi/sub-1_dwi.nii", "list.xlsx");
        AssertRefused(() => Discover("set/sub-1/dwi"), "dwi", "sub-*/[ses-*/]dwi/*_dwi");
        AssertRefused(() => Discover("set/list.xlsx"), "list.xlsx", "CSV");
        AssertRefused(() => Discover("set", new() { Mask = Folder["m.nii"] }), "set", "for one image");
        Assert.Contains(
            "shorter name",
            Discover(Put(new string('x', 200) + ".nii", "x")).Scans[0].Problem,
            StringComparison.Ordinal
        );
    }

    private void Touch(string start, params string[] endings) =>
        Array.ForEach(endings, ending => Put($"set/{start}{ending}", "x"));
}
