using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

internal sealed record Lease(string Id, string JobId, IReadOnlyList<string> Names);

internal sealed record LeaseTable(IReadOnlyList<Lease> Leases) : Versioned;

/// <summary>Every job's leases stand in one object, .dticluster/leases.json, which conditional writes change.</summary>
internal sealed class BucketSession : IJobSession
{
    private const int MaxTakeovers = 3;

    private readonly ObjectClient objects;
    private readonly string root;
    private readonly JobPrefix work;
    private readonly SharedState<LeaseTable> table;
    private readonly Heartbeat heartbeat;

    public BucketSession(ObjectClient objects, string root, JobPrefix work, HeartbeatTimes times)
    {
        this.objects = objects;
        this.root = root;
        this.work = work;
        table = new(objects, $"{root}/{IResultStore.Hidden}/leases.json", BucketJson.Default.LeaseTable);
        ServerProbe.Run(objects, root);
        work.Create();
        heartbeat = new(objects, work, times);
    }

    public ILease? TryLease(IReadOnlyCollection<string> names, out string taken)
    {
        var own = new Lease(UniqueName.New(), work.JobId, [.. names]);

        // Results get copied to file systems that ignore letter case.
        var wanted = new HashSet<string>(names, StringComparer.OrdinalIgnoreCase);
        Dictionary<string, int> takeovers = [];
        while (true)
        {
            work.CheckStillOurs();
            Lease? rival = null;
            Change(leases =>
            {
                rival = leases.FirstOrDefault(lease => lease.JobId != own.JobId && lease.Names.Any(wanted.Contains));
                return rival is not null || leases.Any(lease => lease.Id == own.Id) ? leases : [.. leases, own];
            });
            taken = rival?.Names.First(wanted.Contains) ?? "";
            if (rival is null)
                return new Granted(this, own.Id);

            var other = new JobPrefix(objects, root, rival.JobId);
            if (heartbeat.IsAlive(other))
                return null;

            if ((takeovers[rival.Id] = takeovers.GetValueOrDefault(rival.Id) + 1) > MaxTakeovers)
                throw new InputException(
                    root,
                    "the server still shows a dead job's lease after it was removed",
                    "Check for a cache in front of the server, or write the results to a folder."
                );

            // A job that has released its lease meanwhile may only be moving to another node.
            if (LeasesOf(other) is var held && held.Contains(rival.Id))
                Remove(other, held);
        }
    }

    public void Finish()
    {
        string[] held = LeasesOf(work);
        bool hasMoved = heartbeat.IsAlive(work);
        Dispose();
        if (!hasMoved)
            Remove(work, held);
    }

    public void Dispose() => heartbeat.Dispose();

    private string[] LeasesOf(JobPrefix job) =>
        [.. from lease in table.Read().Value?.Leases ?? [] where lease.JobId == job.JobId select lease.Id];

    /// <summary>The leases go last, so that whoever is cut off here leaves the rest to the next job.</summary>
    /// <param name="held">Those that it had before. If it comes back to life meanwhile, it keeps its new ones.</param>
    private void Remove(JobPrefix job, string[] held)
    {
        job.Remove();
        Release(held);
    }

    private void Release(string[] ids) => Change(leases => [.. leases.ExceptBy(ids, lease => lease.Id)]);

    /// <param name="change">Adds or removes leases, or returns as many as it was given to leave them alone.</param>
    private void Change(Func<IReadOnlyList<Lease>, IReadOnlyList<Lease>> change) =>
        table.Update(found =>
        {
            IReadOnlyList<Lease> before = found?.Leases ?? [];
            IReadOnlyList<Lease> after = change(before);
            return after.Count == before.Count ? null : new(after);
        });

    private sealed class Granted(BucketSession session, string id) : ILease
    {
        public void Release() => session.Release([id]);
    }
}
