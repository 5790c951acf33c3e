using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

internal sealed record Lease(string Id, string JobId, IReadOnlyList<string> Names);

internal sealed record LeaseTable(IReadOnlyList<Lease> Leases) : Versioned;

/// <summary>
/// A job's session in a bucket. The leases of all jobs are kept in .dticluster/leases.json, which is changed by
/// conditional writes.
/// </summary>
internal sealed class BucketSession : IJobSession
{
    private const int MaxTakeovers = 3;

    private readonly ObjectClient objects;
    private readonly string root;
    private readonly JobPrefix work;
    private readonly SharedState<LeaseTable> table;
    private readonly BucketHeartbeat heartbeat;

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

        // Results are often copied to case-insensitive file systems.
        var wanted = new HashSet<string>(names, StringComparer.OrdinalIgnoreCase);
        Dictionary<string, int> takeovers = [];
        while (true)
        {
            work.CheckOwnership();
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

    /// <summary>
    /// Removes a job. Its leases are released last, so that the next job completes an interrupted removal.
    /// </summary>
    /// <param name="held">The leases that it held before. If it resumes meanwhile, it keeps its new ones.</param>
    private void Remove(JobPrefix job, string[] held)
    {
        job.Remove();
        Release(held);
    }

    private void Release(string[] ids) => Change(leases => [.. leases.ExceptBy(ids, lease => lease.Id)]);

    /// <param name="change">Adds or removes leases. If their number is unchanged, nothing is written.</param>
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
