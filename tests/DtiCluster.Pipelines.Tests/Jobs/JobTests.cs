using DtiCluster.Contracts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Jobs;

/// <summary>Tests of what a rerun reuses, and of what interruptions and concurrent jobs leave behind.</summary>
public sealed class JobTests : IDisposable
{
    private readonly Bench bench = new();
    private readonly Workload workload = new(LocalStorage.Instance);
    private readonly Dictionary<IOpenJob, IReadOnlyList<WorkItem>> firstStages = [];
    private readonly JobRequest request;

    public JobTests() => request = bench.Request(TestStudy.Write(bench, 2), "maps names=fa");

    [Fact]
    public void A_rerun_skips_what_is_done_and_gives_the_same_table()
    {
        string table = File.ReadAllText(bench.Run(request).Find("cohort.tsv"));

        Results again = bench.Run(request with { TileSlices = 3 });

        Assert.Equal(("SS", table), (again.Statuses, File.ReadAllText(again.Find("cohort.tsv"))));
        Assert.Equal("DD", bench.Run(request with { Force = true }).Statuses);
    }

    [Theory]
    [InlineData("input")]
    [InlineData("result")]
    [InlineData("record")]
    public void A_scan_is_redone_when_one_of_its_files_has_changed(string which)
    {
        Results first = bench.Run(request);

        if (which == "input")
            File.Copy(TestStudy.Image(bench, 0), TestStudy.Image(bench, 1), overwrite: true);
        else
            File.WriteAllText(first.Find(which == "result" ? "sub-01*fa*.gz" : "sub-01.json"), "{\"Format\": 1, \"Jo");

        Assert.Equal("SD", bench.Run(request).Statuses);
    }

    [Fact]
    public void Another_pipeline_or_convention_is_redone_and_leftovers_are_named()
    {
        bench.Run(request);
        Assert.Equal("DD", bench.Run(request with { TensorFormat = "fsl" }).Statuses);

        Results changed = bench.Run(request with { TensorFormat = "fsl", Steps = ["maps names=md"] });

        Assert.Equal("DD", changed.Statuses);
        Assert.Matches("2 files of an earlier run, such as sub-00.*param-fa", changed.Warnings);
    }

    [Fact]
    public void A_job_that_died_leaves_no_unfinished_result_and_the_next_does_the_rest()
    {
        var job = new Job("died", request);
        using (IOpenJob open = workload.Open(job))
        {
            workload.Commit(job, Scans(open)[0], Attempt(job, Scans(open)[0]));
            Attempt(job, Scans(open)[1]);
        }

        Assert.All(new Results(request.Output, []).Files, file =>
            Assert.StartsWith("sub-00", file, StringComparison.Ordinal)
        );
        Assert.Equal("SD", bench.Run(request).Statuses);
        Assert.Empty(Directory.GetFileSystemEntries(Path.Combine(request.Output, IResultStore.Hidden, "work")));
    }

    [Fact]
    public void A_forced_job_that_is_opened_again_keeps_its_own_work()
    {
        var job = new Job("restarted", request with { Force = true });
        using IOpenJob before = workload.Open(job);
        workload.Commit(job, Scans(before)[0], Attempt(job, Scans(before)[0]));
        workload.Fail(job, Scans(before)[1], "lost");

        using IOpenJob after = workload.Open(job);

        Assert.Equal(
            [ItemStatus.Done, ItemStatus.Failed],
            Scans(after).Select(item => workload.Prepare(job, item).Settled!.Status)
        );
    }

    [Fact]
    public void A_job_that_moves_while_it_closes_is_closed_again_by_its_successor()
    {
        var job = new Job("moved", request);
        using IOpenJob before = workload.Open(job);
        using IOpenJob after = workload.Open(job);
        workload.Commit(job, Scans(before)[0], Attempt(job, Scans(before)[0]));
        workload.Fail(job, Scans(before)[1], "the cause");

        Scans(after);
        before.Finish();
        after.Finish();

        Assert.Contains("\tfailed\tthe cause", File.ReadAllText(Path.Combine(request.Output, CohortTable.FileName)));
    }

    [Fact]
    public void A_scan_that_fails_after_an_earlier_success_is_said_to_have_old_files()
    {
        bench.Run(request).Succeeded();
        var job = new Job("later", request);
        using IOpenJob open = workload.Open(job);

        Assert.Contains("earlier run", Assert.Single(workload.Fail(job, Scans(open)[0], "cut short").Warnings));
    }

    [Fact]
    public void Two_jobs_cannot_write_the_same_scans()
    {
        using (workload.Open(new Job("first", request)))
            Assert.Contains(
                "another job is writing",
                Assert.Throws<InputException>(() => bench.Run(request)).Message,
                StringComparison.Ordinal
            );

        Assert.Equal("DD", bench.Run(request).Statuses);
    }

    [Fact]
    public void A_later_attempt_fences_off_an_earlier_one()
    {
        var job = new Job("job", request);
        using IOpenJob open = workload.Open(job);
        WorkItem item = Scans(open)[0];
        string stale = Attempt(job, item);
        string fresh = Attempt(job, item);

        Assert.Equal((false, true), (workload.IsLatest(job, item, stale), workload.IsLatest(job, item, fresh)));
        Assert.Throws<StaleAttemptException>(() => workload.Commit(job, item, stale));
        Assert.ThrowsAny<IOException>(() => TestWorkerGroup.Run(1, task => workload.Run(job, item, stale, task)));
        Assert.Empty(new Results(request.Output, []).Files);
        Assert.Equal(ItemStatus.Done, workload.Commit(job, item, fresh).Status);
    }

    [Fact]
    public void A_job_that_lost_its_folder_can_change_nothing_in_it()
    {
        var job = new Job("lost", request with { Steps = ["maps names=md"] });
        IOpenJob open = workload.Open(job);
        string attempt = Attempt(job, Scans(open)[0]);
        open.Dispose();
        bench.Run(request);

        Assert.Throws<StaleAttemptException>(() => workload.Commit(job, Scans(open)[0], attempt));
        Assert.Throws<InputException>(() => workload.BeginAttempt(job, Scans(open)[1]));
        Assert.Throws<InputException>(open.Finish);
        workload.Fail(job, Scans(open)[1], "too late");
        Assert.Equal("SS", bench.Run(request).Statuses);
    }

    [Theory]
    [InlineData("_dwimap.nii.gz")]
    [InlineData("_dwimap.json")]
    [InlineData(".cache")]
    [InlineData(".record")]
    public void A_full_disk_leaves_nothing_half_written(string ending)
    {
        JobRequest study = request with { Steps = ["maps names=fa", "template"] };
        bench.Storage = new FullDisk(path =>
            path.Contains("sub-01", StringComparison.Ordinal) && path.EndsWith(ending, StringComparison.Ordinal)
        );

        Results full = bench.Run(study);

        Assert.Equal("DFD", full.Statuses);
        Assert.DoesNotContain(full.Files, file => file.Contains("sub-01", StringComparison.Ordinal));
        bench.Storage = LocalStorage.Instance;
        Assert.Equal("SDD", bench.Run(study).Statuses);
    }

    [Fact]
    public void When_a_failure_cannot_be_stored_an_earlier_result_is_not_reported_as_done()
    {
        bench.Run(request);
        var job = new Job("full", request with { Steps = ["maps names=md"] });
        using IOpenJob open = workload.Open(job);

        new Workload(new FullDisk(_ => true)).Fail(job, Scans(open)[1], "No space left on device");
        open.Finish();

        Assert.Contains(
            "Make room on the disk",
            new Results(request.Output, []).Table[1]["error"],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Another_datasets_folder_is_refused()
    {
        bench.Folder.Write("raw/dataset_description.json", "{\"Name\": \"A study\"}");

        InputException fault = Assert.Throws<InputException>(() =>
            bench.Run(request with { Output = bench.Folder["raw"] })
        );

        Assert.Contains("another BIDS dataset", fault.Message, StringComparison.Ordinal);
    }

    public void Dispose() => bench.Dispose();

    /// <summary>The items of the first stage.</summary>
    private IReadOnlyList<WorkItem> Scans(IOpenJob open) =>
        firstStages.GetValueOrDefault(open) ?? (firstStages[open] = open.NextStage([])!.Items);

    private string Attempt(Job job, WorkItem item)
    {
        string attempt = workload.BeginAttempt(job, item);
        TestWorkerGroup.Run(1, task => workload.Run(job, item, attempt, task));
        return attempt;
    }
}
