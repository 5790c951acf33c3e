using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;
using DtiCluster.Storage.Stamps;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Takes an item from its record to its commit: finds what must run, runs it, and moves its files into place.</summary>
internal sealed class Workload(IStorage storage) : IWorkload
{
    /// <summary>The name of the <see cref="DraftRecord"/> within an attempt.</summary>
    private const string Draft = ".draft";

    /// <summary>The pipeline that was compiled last. Consecutive items nearly always belong to one job.</summary>
    private volatile Tuple<IReadOnlyList<string>, Pipeline>? compiled;

    public IOpenJob Open(Job job) => new OpenJob(storage, job, new JobPlan(storage, job.Request));

    public Preparation Prepare(Job job, WorkItem item)
    {
        JobContext context = ContextOf(job);
        if (context.Records.Failure(item.Name) is { } failure)
            return new(new(ItemStatus.Failed, failure.Error, failure.Warnings), null);

        try
        {
            // Files whose version tokens have changed, as after a copy, are hashed on a worker: see Run.
            var work = Assignment.Of(item);
            var check = new ItemCheck(context, work, context.Plan(work), mayRead: false);
            return check.Resumption.IsUpToDate
                ? new(OutcomeOf(job, check.Earlier!, []), null)
                : new(null, check.Item.Demand);
        }
        catch (InputException fault)
        {
            return new(Fail(job, item, fault.Message), null);
        }
    }

    public string BeginAttempt(Job job, WorkItem item) => StoreOf(job).Begin(item.Name);

    public void Run(Job job, WorkItem item, string attempt, TaskContext task)
    {
        JobContext context = ContextOf(job);
        var files = new HashingAttempt(context.Store.Attempt(item.Name, attempt));
        var work = Assignment.Of(item);
        Item planned = context.Plan(work);

        // Only the lead hashes files, so it tells the other members what to run.
        ItemCheck? check =
            task.WorkerGroup.Rank == 0
                ? new(context, work, planned, mayRead: true, cancellation: task.Cancellation)
                : null;
        PartSelection selection = Broadcast(task.WorkerGroup, check?.Resumption.Selection);
        check?.StampInputs();

        IReadOnlyList<PartResult> results = [];
        if (selection.Runs.Contains(true))
        {
            using var tiles = new Tiles(task, job.Request.TileSlices);
            results = planned.Run(tiles, task.Observer, files, selection);
        }

        if (check?.Draft(results, files) is not { } draft)
            return;
        files.Flush();
        using Stream stream = files.Create(Draft);
        JsonSerializer.Serialize(stream, draft, RecordJson.Default.DraftRecord);
    }

    public Outcome Commit(Job job, WorkItem item, string attempt)
    {
        JobContext context = ContextOf(job);
        IResultStore store = context.Store;
        IAttempt files = store.Attempt(item.Name, attempt);
        (ItemRecord record, IReadOnlyList<string> written, IReadOnlyList<string> news) = ReadDraft(files);
        if (
            written
                .Select(path => StoragePath.Combine(store.Root, path))
                .Intersect(record.Inputs.Select(input => input.Path))
                .FirstOrDefault() is
            { } input
        )
            throw new InputException(input, "a result would replace this input", "Choose another output folder.");

        ItemRecord? earlier = context.Records.Success(item.Name);
        if (earlier is not null)
            record = EarlierResults.Note(
                storage,
                store.Root,
                earlier,
                record,
                context.WrittenLater(Assignment.Of(item))
            );

        news = [.. news, .. EarlierResults.Replaced(storage, store.Root, files, written)];
        files.Commit(written, JobRecords.PathOf(item.Name), (stream, stamps) =>
            WithVersions(record, stamps).Write(stream)
        );

        // Caches that no part needs any more would only fill the disk.
        foreach (
            FileStamp cache in earlier?.Outputs.ExceptBy(record.Outputs.Select(output => output.Path), output =>
                output.Path
            )
                ?? []
        )
        {
            if (ItemRecord.IsHidden(cache.Path) && cache.IsUntouched(storage, store.Root))
                store.Delete(cache.Path);
        }

        store.Abort(item.Name);
        return OutcomeOf(job, record, news);
    }

    public bool IsLatest(Job job, WorkItem item, string attempt) => StoreOf(job).Attempt(item.Name, attempt).IsLatest;

    public Outcome Fail(Job job, WorkItem item, string error)
    {
        IResultStore store = StoreOf(job);
        var records = new JobRecords(storage, store);
        string[] warnings = [];
        try
        {
            store.Abort(item.Name);
            IEnumerable<string> earlier = records.Success(item.Name)?.Results ?? [];
            if (earlier.Any(path => storage.Describe(StoragePath.Combine(store.Root, path)).Kind == EntryKind.File))
                warnings = ["Its files in the output folder are from an earlier run, and were not changed."];
            records.WriteFailure(item.Name, ItemRecord.Failure(job.Id, error) with { Remarks = warnings });
        }
        catch (Exception fault)
            when (fault is InputException or OutageException or IOException or UnauthorizedAccessException)
        {
            // The folder belongs to another job now, or cannot be changed. The summary still gets the first cause.
        }

        return new(ItemStatus.Failed, error, warnings);
    }

    private static Outcome OutcomeOf(Job job, ItemRecord record, IReadOnlyList<string> news) =>
        new(record.JobId == job.Id ? ItemStatus.Done : ItemStatus.Skipped, null, [.. news, .. record.Warnings]);

    /// <summary>Completes the stamps of the files that the commit has just moved into place.</summary>
    private static ItemRecord WithVersions(ItemRecord record, IReadOnlyList<FileStamp> stamps)
    {
        var placed = stamps.ToDictionary(stamp => stamp.Path);
        FileStamp Completed(FileStamp output) =>
            placed.TryGetValue(output.Path, out FileStamp? stamp) ? stamp with { Hash = output.Hash } : output;
        return record with
        {
            Parts = [.. record.Parts.Select(part => part with { Outputs = [.. part.Outputs.Select(Completed)] })],
        };
    }

    /// <summary>Gives every member of the group the lead's selection.</summary>
    private static PartSelection Broadcast(IWorkerGroup group, PartSelection? selection)
    {
        Want[] wants =
            group.Rank == 0
                ? []
                : [new(0, 0, bytes => selection = JsonSerializer.Deserialize(bytes, JobJson.Default.PartSelection))];
        if (group.Size > 1)
            group.Exchange(_ => JsonSerializer.SerializeToUtf8Bytes(selection, JobJson.Default.PartSelection), wants);
        return selection!;
    }

    private static DraftRecord ReadDraft(IAttempt files)
    {
        try
        {
            using Stream stream = files.OpenRead(Draft);
            return JsonSerializer.Deserialize(stream, RecordJson.Default.DraftRecord)!;
        }
        catch (IOException) when (!files.IsLatest)
        {
            throw new StaleAttemptException();
        }
    }

    private JobContext ContextOf(Job job)
    {
        IReadOnlyList<string> steps = job.Request.Steps;
        if (compiled is not { } last || !last.Item1.SequenceEqual(steps))
            compiled = last = new(steps, Pipeline.Parse(steps, job.Request.Output));
        return new(storage, job, last.Item2);
    }

    private IResultStore StoreOf(Job job) => storage.Results(job.Request.Output, job.Id);
}
