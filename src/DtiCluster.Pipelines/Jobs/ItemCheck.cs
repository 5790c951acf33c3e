using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;
using DtiCluster.Storage.Stamps;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Compares a planned item with its earlier record by the content of its files, and drafts its new record.</summary>
internal sealed class ItemCheck
{
    private readonly JobContext context;
    private readonly Assignment work;
    private readonly FileStamper stamper;
    private readonly Dictionary<string, FileStamp> inputs = [];

    /// <param name="mayRead">Whether files whose version tokens have changed may be hashed. Coordinators read no voxels.</param>
    /// <param name="changing">For a dry run, the caches that earlier items would change.</param>
    public ItemCheck(
        JobContext context,
        Assignment work,
        Item item,
        bool mayRead,
        IReadOnlySet<string>? changing = null,
        CancellationToken cancellation = default
    )
    {
        (this.context, this.work, Item) = (context, work, item);
        ItemRecord? recorded = context.Records.Success(work.Name(context.Schedule));
        Earlier = recorded?.JobId == context.Job.Id || !context.Request.Force ? recorded : null;
        IEnumerable<FileStamp> known = context
            .ProducersOf(work, item)
            .Prepend(recorded)
            .OfType<ItemRecord>()
            .SelectMany(record => record.Inputs.Concat(record.Outputs));
        stamper = new(context.Storage, context.Store.Root, known, cancellation);

        // Several parts read the same files, which are compared once.
        Dictionary<(FileStamp, string), FileStamp?> confirmed = [];
        FileStamp? Confirm(FileStamp stamp, string path) =>
            changing?.Contains(path) == true ? null
            : confirmed.TryGetValue((stamp, path), out FileStamp? same) ? same
            : confirmed[(stamp, path)] = stamper.Confirm(stamp, path, mayRead);
        Resumption = new(item, work, Earlier, wantsReport: !context.Request.NoReport, Confirm);
    }

    public Item Item { get; }

    /// <summary>The item's earlier record, unless there is none or the job must not reuse it.</summary>
    public ItemRecord? Earlier { get; }

    public Resumption Resumption { get; }

    /// <summary>Hashes the files of the parts that are about to run.</summary>
    public void StampInputs()
    {
        foreach (
            string path in Item
                .Parts.Where(part => Resumption.Kept(part) is null)
                .SelectMany(part => part.Files)
                .Distinct()
        )
            inputs[path] = stamper.Stamp(path);
    }

    /// <summary>The new record, from the parts that were kept and those that have run.</summary>
    public DraftRecord Draft(IReadOnlyList<PartResult> results, HashingAttempt files)
    {
        // An input that changed during the run loses its hash, because nobody knows which content the result came from.
        var rechecked = inputs.ToDictionary(
            input => input.Key,
            input => stamper.Confirm(input.Value, input.Key, mayRead: true) ?? input.Value with { Hash = null }
        );
        var computed = results.ToDictionary(
            result => result.Part.Scheduled,
            result =>
            {
                IEnumerable<string> paths = result
                    .Results.Select(work.PlaceOf)
                    .Concat(result.Caches.Select(name => CacheFile.PathOf(work.Scan?.Source, name)));
                return Resumption.RecordOf(
                    result,
                    [.. result.Part.Files.Select(path => rechecked[path])],
                    [.. paths.Select(path => new FileStamp(path, 0, "", files.HashOf(Path.GetFileName(path))))]
                ) with
                {
                    Reported = !context.Request.NoReport,
                };
            }
        );

        var record = new ItemRecord(
            results.Count > 0 ? context.Job.Id : Earlier!.JobId,
            [.. Item.Parts.Select(part => Resumption.Kept(part) ?? computed[part.Scheduled])],
            Item.Remarks
        )
        {
            Converged = results.Count > 0 ? results[^1].Converged : Earlier!.Converged,
        };
        return new(
            record,
            [.. computed.Values.SelectMany(part => part.Outputs).Select(output => output.Path)],
            [
                .. Resumption.CohortChanges(path =>
                    inputs.TryGetValue(path, out FileStamp? now) && Earlier!.Inputs.All(old => old.Hash != now.Hash)
                ),
            ]
        );
    }
}
