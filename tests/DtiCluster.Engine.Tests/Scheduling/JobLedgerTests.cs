using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;

namespace DtiCluster.Engine.Tests.Scheduling;

public sealed class JobLedgerTests
{
    private static readonly JobLedger Running = JobLedger.Empty.Apply(
        new JobAccepted(new("one", Request()), "key", default)
    );
    private static readonly JobLedger Ended = Running.Apply(End("one"));

    [Fact]
    public void A_key_makes_one_job_even_after_its_end()
    {
        Assert.Equal(new Submitted("one", false, null), Ended.Deduplicate(new("key", Request())));
        Assert.Contains("another request", Ended.Deduplicate(new("key", Request() with { Force = true }))!.Refusal);
    }

    [Fact]
    public void The_same_request_is_the_same_job_only_while_that_runs()
    {
        Assert.Equal("one", Running.Deduplicate(new("other", Request()))!.JobId);
        Assert.Null(Ended.Deduplicate(new("other", Request())));
    }

    [Fact]
    public void Two_jobs_cannot_write_one_folder()
    {
        Assert.Contains(
            "job one is writing",
            Running.Deduplicate(new("other", Request() with { Output = "/out/", Steps = ["save"] }))!.Refusal
        );
        Assert.Null(Running.Deduplicate(new("other", Request() with { Output = "/out2" })));
    }

    [Fact]
    public void Jobs_share_a_folder_only_if_they_name_different_subjects()
    {
        Submitted? Ask(params string[] subjects) =>
            Running.Deduplicate(new("other", Request() with { Participants = subjects }));

        Assert.Null(Ask("02", "03"));
        Assert.NotNull(Ask("01", "02")!.Refusal);
        Assert.NotNull(Ask()!.Refusal);
    }

    [Fact]
    public void A_repeated_event_changes_nothing()
    {
        JobLedger cancelling = Running.Apply(Running.Decide(new CancelJob("one"))!);

        Assert.True(cancelling.Find("one")!.Cancelling);
        Assert.Null(cancelling.Decide(new CancelJob("one")));
        Assert.Null(Ended.Decide(new CancelJob("one")));
        Assert.Null(Ended.Decide(new EndJob(End("one").Result)));
        Assert.Same(Ended, Ended.Apply(End("one")).Apply(new CancellationRequested("one")));
    }

    [Fact]
    public void Only_the_latest_finished_jobs_are_remembered()
    {
        JobLedger ledger = Enumerable
            .Range(0, JobLedger.MaxFinished)
            .Aggregate(Ended, (state, i) =>
                state.Apply(new JobAccepted(new($"{i}", Request()), $"{i}", default)).Apply(End($"{i}"))
            );

        Assert.Null(ledger.Find("one"));
        Assert.NotNull(ledger.Find("0"));
    }

    private static JobRequest Request() => new("/in", "/out", ["maps"]) { Participants = ["01"] };

    private static JobEnded End(string id) => new(new(id, default, new(), false, null, [], []));
}
