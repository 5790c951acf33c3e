using Akka.Actor;
using Akka.Hosting;
using Akka.TestKit;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Tests.Support;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace DtiCluster.Engine.Tests.Scheduling;

public sealed class JobJournalTests : ActorTest
{
    [Fact]
    public async Task What_was_acknowledged_is_there_after_a_restart()
    {
        using var folder = new TempFolder();
        string? first = null;
        await WithJournal(folder, (journal, ledger) =>
        {
            Assert.Empty(ledger.NewestFirst);
            first = Submit(journal, "one");
            journal.Tell(new EndJob(new(first, DateTimeOffset.UnixEpoch, new() { Done = 6 }, false, null, [], [])));
            journal.Tell(new CancelJob(Submit(journal, "two")));
            Submit(journal, "three");
        });

        await WithJournal(folder, (journal, ledger) =>
        {
            AssertThreeJobs(ledger);
            Assert.Equal(first, Submit(journal, "one"));
        });
    }

    [Fact]
    public async Task A_journal_of_version_1_opens()
    {
        using var folder = new TempFolder();
        File.Copy(
            Path.Combine(Surroundings.Checkout, "tests", "DtiCluster.Engine.Tests", "Samples", "journal-v1.db"),
            folder["journal.db"]
        );

        await WithJournal(folder, (_, ledger) => AssertThreeJobs(ledger));
    }

    private static void AssertThreeJobs(JobLedger ledger) =>
        Assert.Equal(
            [("/three", false, null), ("/two", true, null), ("/one", false, 6)],
            ledger.NewestFirst.Select(entry => (entry.Job.Request.Output, entry.Cancelling, entry.Ended?.Tally.Done))
        );

    private string Submit(IActorRef journal, string key)
    {
        journal.Tell(new SubmitJob(key, FakeWorkload.Request with { Output = $"/{key}" }), TestActor);
        return ExpectMsg<Submitted>().JobId!;
    }

    private async Task WithJournal(TempFolder folder, Action<IActorRef, JobLedger> use)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddAkka("journal", akka =>
            akka.WithJournal(JournalPlace.Parse(folder.Root)).AddHocon(NodeWiring.Hocon, HoconAddMode.Prepend)
        );
        using IHost host = builder.Build();
        await host.StartAsync();
        TestProbe scheduler = CreateTestProbe();
        IActorRef journal = host
            .Services.GetRequiredService<ActorSystem>()
            .ActorOf(ActorProps.Create(() => new JobJournal(scheduler, NullLogger.Instance)));
        use(journal, await scheduler.ExpectMsgAsync<JobLedger>());
        await host.StopAsync();
    }
}
