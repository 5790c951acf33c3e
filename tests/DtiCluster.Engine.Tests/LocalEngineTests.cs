using DtiCluster.Contracts;
using DtiCluster.Engine.Items;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tests.Support;

namespace DtiCluster.Engine.Tests;

public sealed class LocalEngineTests
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    private readonly List<JobEvent> events = [];

    [Fact]
    public async Task Every_item_is_done_once_and_reported()
    {
        var workload = new FakeWorkload(FakeWorkload.Names(200));
        workload.Records["sub-7"] = new(ItemStatus.Skipped, null, ["old"]);

        Assert.Equal(new JobSummary(199, 1, 0, 1, false, null), await Run(workload));
        Assert.Equal(199, workload.Attempts.Count);
        Assert.Equal(200, Assert.IsType<JobStarted>(events[0]).Scans);
        Assert.Equal(
            FakeWorkload.Names(200).Order(),
            events.OfType<ItemFinished>().Select(item => item.Item.Name).Order()
        );
        Assert.True(workload.Finished);
        Assert.False(workload.IsHeld);
    }

    [Fact]
    public async Task A_stage_waits_for_the_one_before()
    {
        var workload = new FakeWorkload(FakeWorkload.Names(20), ["template"], ["second"]);

        Assert.Equal(20, (await Run(workload)).Done);
        Assert.Equal(["template", "second"], workload.Attempts.TakeLast(2));
        Assert.Equal(
            ["stage 1 of 3: step-0", "stage 2 of 3: step-1", "stage 3 of 3: step-2"],
            events.OfType<StageStarted>().Select(started => $"{started.Stage}")
        );
    }

    [Fact]
    public async Task Bad_input_fails_at_once_and_other_faults_after_retries()
    {
        var workload = new FakeWorkload(["good", "bad", "disk"]) { Work = (name, task) => task.Threads.Run(3, _ =>
                {
                    if (name != "good")
                        throw name == "bad"
                            ? new InputException("bad.nii", "it is cut short", "Copy it again.")
                            : new IOException("No space");
                }) };

        Assert.Equal(new JobSummary(1, 0, 2, 0, false, null), await Run(workload));
        Assert.Single(workload.Attempts, "bad");
        Assert.Equal(RetryPolicy.MaxFaults, workload.Attempts.Count(name => name == "disk"));
        Assert.Equal("bad.nii: it is cut short. Copy it again.", workload.Records["bad"].Error);
        Assert.StartsWith("disk: No space", workload.Records["disk"].Error);
    }

    [Fact]
    public async Task An_outcome_beyond_the_size_of_a_message_is_cut_short()
    {
        var workload = new FakeWorkload(["wordy"]);
        workload.Records["wordy"] = new(ItemStatus.Skipped, null, [new string('x', 3 << 20)]);

        await Run(workload);

        Assert.InRange(Assert.Single(events.OfType<ItemFinished>().Single().Outcome.Warnings).Length, 100, 10_000);
    }

    [Fact]
    public async Task A_full_disk_ends_the_job_with_one_message_that_names_no_staging_path()
    {
        const int noSpace = 28;
        var workload = new FakeWorkload(FakeWorkload.Names(50))
        {
            Work = (_, _) => throw new IOException("No space left on device : '/out/.dticluster/work/1'", noSpace),
        };

        JobSummary summary = await Run(workload);

        Assert.Equal(NoRoom.Message(FakeWorkload.Request.Output), summary.Error);
        Assert.DoesNotContain("sub-49", workload.Attempts);
        Assert.DoesNotContain(events, told => told is ItemFinished);
        Assert.False(workload.IsHeld);
    }

    [Fact]
    public async Task Warnings_from_closing_a_job_are_reported_and_counted()
    {
        var workload = new FakeWorkload(["one"]) { ClosingWarnings = ["one: SNR 3 is below 5."] };

        Assert.Equal(1, (await Run(workload)).Warnings);
        Assert.Contains("one: SNR 3 is below 5.", Assert.Single(events.OfType<JobWarned>()).Warnings);
    }

    [Fact]
    public async Task As_many_items_run_at_once_as_memory_allows_and_no_more()
    {
        using var pair = new Barrier(2);
        int running = 0;
        int crowded = 0;
        var workload = new FakeWorkload(FakeWorkload.Names(10))
        {
            Work = (_, task) =>
            {
                Interlocked.Add(ref crowded, Interlocked.Increment(ref running) > 2 ? 1 : 0);
                task.Threads.Run(1, _ => Assert.True(pair.SignalAndWait(Deadline)));
                Interlocked.Decrement(ref running);
            },
        };

        Assert.Equal(10, (await Run(workload, new(8, 2999))).Done);
        Assert.Equal(0, crowded);
    }

    [Fact]
    public async Task An_item_that_cannot_fit_is_refused_with_the_size_that_it_needs()
    {
        var workload = new FakeWorkload(["huge"]) { Demand = new(3L << 30, 0, 8, false) };

        Assert.Equal(1, (await Run(workload, new(1, 1 << 30))).Failed);
        Assert.Contains("--memory 3072M", workload.Records["huge"].Error);
        Assert.Empty(workload.Attempts);
    }

    [Fact]
    public async Task A_job_that_cannot_start_says_why() =>
        Assert.Equal("no scans", (await Run(new FakeWorkload { OpenFault = new InputException("no scans") })).Error);

    [Fact]
    public async Task Cancelling_stops_running_items_and_releases_the_folder()
    {
        using var cancel = new CancellationTokenSource();
        var workload = new FakeWorkload(FakeWorkload.Names(50))
        {
            Work = (_, task) =>
            {
                cancel.Cancel();
                task.Cancellation.WaitHandle.WaitOne();
                task.Cancellation.ThrowIfCancellationRequested();
            },
        };

        Assert.Equal(new JobSummary(0, 0, 0, 0, true, null), await Run(workload, cancellation: cancel.Token));
        Assert.Empty(workload.Records);
        Assert.False(workload.Finished || workload.IsHeld);
    }

    [Theory]
    [InlineData("512M", 512L << 20)]
    [InlineData("1.5GB", 3L << 29)]
    [InlineData("4Gi", 4L << 30)]
    [InlineData("2 gib", 2L << 30)]
    [InlineData("1000", 1000)]
    [InlineData("", 0)]
    [InlineData("-1G", 0)]
    [InlineData("NaN", 0)]
    [InlineData("1e30T", 0)]
    [InlineData("lots", 0)]
    public void Sizes_are_read_in_powers_of_1024(string text, long expected) =>
        Assert.Equal((expected > 0, expected), (Capacity.TryParseSize(text, out long bytes), bytes));

    private async Task<JobSummary> Run(
        FakeWorkload workload,
        Capacity? resources = null,
        CancellationToken cancellation = default
    )
    {
        using var engine = new LocalEngine();
        return await engine
            .Run(workload, FakeWorkload.Request, resources ?? new(2, 1 << 20), events.Add, cancellation)
            .WaitAsync(Deadline, CancellationToken.None);
    }
}
