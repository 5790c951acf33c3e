using DtiCluster.Contracts;
using DtiCluster.Pipelines.Records;
using DtiCluster.Storage;
using DtiCluster.Storage.Stamps;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Decides whether an earlier result of an item can be reused, and stamps the inputs of a new one.</summary>
internal sealed class ResumeCheck
{
    private readonly Job job;
    private readonly PlannedItem plan;
    private readonly ItemRecord? earlier;
    private readonly FileStamper stamper;

    public ResumeCheck(
        IStorage storage,
        Job job,
        WorkItem item,
        PlannedItem plan,
        CancellationToken cancellation = default
    )
    {
        this.job = job;
        this.plan = plan;
        IResultStore store = storage.Results(job.Request.Output, job.Id);
        var records = new JobRecords(storage, store);
        earlier = records.Success(item.Name);

        // A cache was hashed when it was written, so its producer's record saves reading it.
        IEnumerable<FileStamp> known = plan
            .Producers.Select(records.Success)
            .Prepend(earlier)
            .OfType<ItemRecord>()
            .SelectMany(record => record.Inputs.Concat(record.Outputs));
        stamper = new(storage, store.Root, known, cancellation);
    }

    /// <summary>The earlier record with current stamps, or null unless the result is confirmed to be up to date.</summary>
    /// <param name="mayRead">Whether files whose version tokens have changed may be hashed.</param>
    public ItemRecord? Reusable(bool mayRead) =>
        earlier is not null
        && (earlier.JobId == job.Id || !job.Request.Force)
        && (earlier.Reported || job.Request.NoReport)
            ? earlier.Confirm(plan.CacheKey, plan.Files, (stamp, path) => stamper.Confirm(stamp, path, mayRead))
            : null;

    public FileStamp[] StampInputs() => [.. plan.Files.Select(stamper.Stamp)];

    /// <summary>
    /// Checks the inputs again after the computation. One that changed meanwhile loses its hash, because nobody knows
    /// which content the result came from, and so the next job recomputes the item.
    /// </summary>
    public FileStamp[] Recheck(FileStamp[] inputs) =>
        [.. inputs.Select(input => stamper.Confirm(input, input.Path, mayRead: true) ?? input with { Hash = null })];
}
