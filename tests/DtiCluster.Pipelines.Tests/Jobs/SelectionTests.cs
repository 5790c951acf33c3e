using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Jobs;

/// <summary>Which scans a job takes, and with which of their own options.</summary>
public sealed class SelectionTests : IDisposable
{
    private readonly Bench bench = new();

    [Fact]
    public void Each_scan_takes_its_own_cell_and_the_most_specific_table_wins()
    {
        int[][] corrupted =
        [
            [5, 9],
            [3],
            [],
        ];
        foreach ((int subject, int[] volumes) in corrupted.Index())
            TestScans.WriteDwi(bench.Folder[$"in/sub-{subject}/dwi/sub-{subject}"], true, (_, _, _, volume, signal) =>
                volumes.Contains(volume) ? 0.2 * signal : signal
            );
        bench.Folder.Write("in/participants.tsv", "participant_id\tBad\nsub-0\t5,9\nsub-1\t1\nsub-2\tn/a\n");
        bench.Folder.Write("in/sub-1/sub-1_scans.tsv", "filename\tbad\ndwi/sub-1_dwi.nii.gz\t3\n");
        string file = bench.Folder.Write("p.yaml", "steps:\n  - fit:\n      exclude: {bad}\n  - maps: {names: md}\n");

        Results results = bench.Run("in", [.. PipelineFile.Load(bench.Storage, file).Texts]);

        Matrix3 truth = TestScans.Tensor(9, 8, 6);
        Assert.All([0, 1, 2], subject =>
            Assert.Equal(
                (truth[0, 0] + truth[1, 1] + truth[2, 2]) / 3,
                results.Read($"sub-{subject}*param-md*.gz")[9, 8, 6],
                1e-8
            )
        );
    }

    [Fact]
    public void A_path_in_a_cell_is_relative_to_its_table_and_a_bad_cell_fails_its_scan_alone()
    {
        string scan = TestScans.WriteTensors(bench.Folder["t.nii.gz"]);
        bench.Folder.Write("tables/maps/readme.txt", "");
        TestScans.WriteImage(bench.Folder["tables/maps/m.nii.gz"], TestScans.Grid, 1, (_, _, _, _) => 7);
        string list = bench.Folder.Write(
            "tables/list.csv",
            $"subject,image,map,width\na,{scan},maps\\m.nii.gz,3\nb,{scan},maps/m.nii.gz,{{map}}\n"
        );

        Results results = bench.Run(
            bench.Request(list, "import name=m file={map}", "smooth fwhm={width}", "maps names=m")
        );

        Assert.Equal("DF", results.Statuses);
        Assert.Equal(7, results.Map("m")[9, 8, 6], 1e-5);
        Assert.Contains("fwhm={map} is not valid", results.Table[1]["error"], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("smooth fwhm={gruop}", "Did you mean 'group'?")]
    [InlineData("compare by=group permutations={group}", "cannot come from a column")]
    [InlineData("maps desc={group}", "is not valid")]
    public void A_column_that_cannot_serve_is_refused_before_any_work(string step, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => bench.Run(TestStudy.Write(bench, 2), step)).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("source\treason\nsub-02\tmoved\n")]
    [InlineData("\uFEFFParticipant_ID;Reason\r\n02;moved\r\n")]
    public void An_excluded_scan_is_on_record_shapes_nothing_and_is_not_read_by_the_next_job(string table)
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 3), "save", "template");
        bench.Run(request).Succeeded();

        Results results = bench.Run(request with { Exclude = bench.Folder.Write("exclude.csv", table) }).Succeeded();

        Assert.Equal(
            ("sub-02", "excluded", "moved"),
            (results.Table[2]["source"], results.Table[2]["status"], results.Table[2]["reason"])
        );
        Assert.Equal(2, results.Map("count")[9, 8, 6]);
        Assert.Equal(["done", "done", "excluded"], bench.Run(results.Root, "maps").Table.Select(row => row["status"]));
        Assert.Contains(bench.Run(request).Remarks, remark =>
            remark.Contains("this one includes them: sub-02", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("source\treason\nsub-2\tmoved\n", "matches 'sub-2' in line 2")]
    [InlineData("source\treason\nsub-01\t\n", "line 2 has no reason")]
    [InlineData("scan\treason\nsub-01\tmoved\n", "no column named source")]
    [InlineData("source\treason\nsub-00\ta\nsub-01\tb\n", "all of its scans are left out")]
    public void A_faulty_table_of_exclusions_is_refused(string table, string words)
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), "save") with
        {
            Exclude = bench.Folder.Write("exclude.tsv", table),
        };

        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => bench.Run(request)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void An_array_task_whose_subject_is_excluded_records_that_and_succeeds()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), "save", "template") with
        {
            Exclude = bench.Folder.Write("exclude.tsv", "source\treason\nsub-00\ta\nsub-01\tb\n"),
            Participants = ["01"],
        };

        Assert.Equal("excluded", Assert.Single(bench.Run(request).Table)["status"]);
    }

    [Fact]
    public void A_scan_that_failed_in_a_rerun_does_not_hand_its_old_tensors_to_the_next_job()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), "save");
        bench.Run(request).Succeeded();
        File.WriteAllText(TestStudy.Image(bench, 1), "truncated");
        bench.Run(request);

        Results next = bench.Run(request.Output, "maps names=fa");

        Assert.Equal("D", next.Statuses);
        Assert.Contains(next.Remarks, remark =>
            remark.StartsWith("sub-01: This scan is left out. It failed", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_moved_input_is_still_the_cohort_and_its_participant_without_a_scan_is_named()
    {
        foreach (int subject in new[] { 0, 1, 2 })
            TestScans.WriteDwi(bench.Folder[$"in/sub-{subject}/dwi/sub-{subject}"]);
        bench.Folder.Write("in/participants.tsv", "participant_id\nsub-0\nsub-1\nsub-2\n");
        JobRequest request = bench.Request("in", "template");
        bench.Run(request).Succeeded();
        Directory.Move(bench.Folder["in"], bench.Folder["moved"]);
        Directory.Delete(bench.Folder["moved/sub-2"], recursive: true);

        Results results = bench.Run(request with { Input = bench.Folder["moved"] });

        Assert.Equal("SSD", results.Statuses);
        Assert.Equal(2, results.Map("count")[9, 8, 6]);
        Assert.Equal("bids:input:sub-1/dwi/sub-1_dwi.nii.gz", (string?)results.Sidecar("count")["Sources"]![1]);
        Assert.Contains(results.Remarks, remark =>
            remark.Contains("who have no scan, and who are therefore in no result: 'sub-2'", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_dataset_that_only_names_this_program_is_not_overwritten()
    {
        TestScans.WriteDwi(bench.Folder["in/sub-0/dwi/sub-0"]);
        bench.Folder.Write(
            "in/dataset_description.json",
            """{"Name": "DtiCluster phantoms", "GeneratedBy": [{"Name": "DtiCluster"}]}"""
        );
        JobRequest request = bench.Request("in", "maps") with { Output = bench.Folder["in"] };

        Assert.Contains(
            "another BIDS dataset",
            Assert.Throws<InputException>(() => bench.Run(request)).Message,
            StringComparison.Ordinal
        );
    }

    public void Dispose() => bench.Dispose();
}
