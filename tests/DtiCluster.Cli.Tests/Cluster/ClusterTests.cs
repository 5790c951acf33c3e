using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Server.Guards;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

/// <summary>Cluster behaviour that the fault run does not cover, tested on real processes.</summary>
[Collection(nameof(Cluster))]
public sealed class ClusterTests : IDisposable
{
    private readonly Bench bench = new();
    private readonly LoopbackCluster cluster;

    public ClusterTests() => cluster = new(Child.Product, bench.Folder.Root);

    [SkippableFact]
    public async Task Jobs_in_PostgreSQL_outlast_their_coordinator_and_a_volume_beyond_one_worker_spreads()
    {
        Surroundings.SkipUnless(Postgres.Programs is not null, "PostgreSQL is not installed");
        using var database = new Postgres();
        JobRequest request = StepSamples.Request(bench, "filter");
        var plan = new JobPlan(LocalStorage.Instance, request);
        Demand demand = new ScanItem(
            LocalStorage.Instance,
            request,
            plan.Pipeline,
            plan.Cohort.Scans[0],
            Position.First
        ).Demand;

        // The database comes late, as it may in a fresh deployment.
        Child coordinator = cluster.StartCoordinator(database.Connection);
        await Wait.Until("a complaint", () =>
            coordinator.Output.Contains("The journal cannot be used", StringComparison.Ordinal)
        );
        await database.Start();
        string kept = await cluster.Submit(request);
        string cancelled = await cluster.Submit(StepSamples.Request(bench, "edges"));
        Assert.Equal(kept, await cluster.Submit(request));
        await cluster.Client.Cancel(cancelled, default);
        await cluster.WaitFor(kept, job =>
            job.Waiting?.StartsWith("No worker is up", StringComparison.Ordinal) == true
        );

        coordinator.Kill();
        cluster.StartCoordinator(database.Connection);
        Child[] workers =
        [
            .. Enumerable.Range(0, 2).Select(_ => cluster.StartWorker("--memory", $"{demand.BytesPerMember(2)}")),
        ];

        Assert.Equal(1, (await cluster.WaitFor(kept, job => job.Ended is not null)).Tally.Done);
        Assert.Equal(JobState.Cancelled, (await cluster.WaitFor(cancelled, job => job.Ended is not null)).State);
        Assert.True(demand.BytesPerMember(2) < demand.BytesPerMember(1));
        await Local.AssertSameOutput(request);
        Assert.DoesNotContain(database.Password, cluster.Logs, StringComparison.Ordinal);
        workers[0].Terminate();
        Assert.Equal(0, await workers[0].Exit());
    }

    [Fact]
    public async Task Only_a_node_with_the_clusters_certificate_can_join()
    {
        string ours = bench.Folder["ours"];
        string theirs = bench.Folder["theirs"];
        ClusterSecrets.Write(ours, [], DateTimeOffset.UtcNow.AddDays(1));
        ClusterSecrets.Write(theirs, [], DateTimeOffset.UtcNow.AddDays(1));

        // The foreign node trusts the cluster, so only the coordinator's own check can keep it out.
        File.AppendAllText(
            Path.Combine(theirs, NodeCertificates.AuthorityFile),
            "\n" + File.ReadAllText(Path.Combine(ours, NodeCertificates.AuthorityFile))
        );
        Child coordinator = cluster.StartCoordinator(options: ["--certificates", ours]);
        Child stranger = cluster.StartWorker("--certificates", theirs);
        Child member = cluster.StartWorker("--certificates", ours);

        await Wait.Until("the member to join", () => member.Output.Contains("is up", StringComparison.Ordinal));
        await Wait.Until("the stranger to be refused", () =>
            coordinator.Output.Contains("TLS handshake failed", StringComparison.Ordinal)
        );
        Assert.DoesNotContain("is up", stranger.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_manifest_with_huge_cells_hangs_no_job()
    {
        string scan = StepSamples.Request(bench, "edges").Input;
        string huge = new('x', 2_200_000);
        string manifest = bench.Folder.Write("huge.csv", $"subject,image,notes\n1,{scan},{huge}\n2,{huge}.nii,\n");
        await cluster.Form(workers: 1);

        string id = await cluster.Submit(new(manifest, bench.Folder["huge"], ["maps"]) { NoReport = true });

        JobTally tally = (await cluster.WaitFor(id, job => job.Ended is not null)).Tally;
        Assert.Equal((1, 1), (tally.Done, tally.Failed));
    }

    public void Dispose()
    {
        cluster.Dispose();
        bench.Dispose();
    }
}
