using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;
using DtiCluster.Storage.Stamps;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Runs one item: checks its record, computes it, commits it.</summary>
internal sealed class Workload(IStorage storage) : IWorkload
{
    /// <summary>The name of the <see cref="DraftRecord"/> within an attempt.</summary>
    private const string Draft = ".draft";

    public IOpenJob Open(Job job) => new OpenJob(storage, job, new JobPlan(storage, job.Request));

    public Preparation Prepare(Job job, WorkItem item)
    {
        IResultStore store = StoreOf(job);
        var records = new JobRecords(storage, store);
        if (records.Failure(item.Name) is { } failure)
            return new(new(ItemStatus.Failed, failure.Error, failure.Warnings), null);

        try
        {
            PlannedItem plan = new ItemPlanner(storage, store, job.Request).Plan(Assignment.Of(item));

            // Files whose version tokens have changed, as after a copy, are hashed on a worker: see Run.
            return new ResumeCheck(storage, job, item, plan).Reusable(mayRead: false) is { } record
                ? new(Reused(job, record), null)
                : new(null, plan.Demand);
        }
        catch (InputException fault)
        {
            return new(Fail(job, item, fault.Message), null);
        }
    }

    public string BeginAttempt(Job job, WorkItem item) => StoreOf(job).Begin(item.Name);

    public void Run(Job job, WorkItem item, string attempt, TaskContext task)
    {
        IResultStore store = StoreOf(job);
        var files = new HashingAttempt(store.Attempt(item.Name, attempt));
        var work = Assignment.Of(item);
        PlannedItem plan = new ItemPlanner(storage, store, job.Request).Plan(work);
        ResumeCheck? check = task.WorkerGroup.Rank == 0 ? new(storage, job, item, plan, task.Cancellation) : null;
        ItemRecord? reusable = check?.Reusable(mayRead: true);
        if (reusable is not null)
            WriteDraft(files, new(reusable, IsReused: true));
        if (Broadcast(task.WorkerGroup, reusable is not null))
            return;

        FileStamp[] inputs = check?.StampInputs() ?? [];
        ItemResult result;
        using (var tiles = new Tiles(task, job.Request.TileSlices))
            result = plan.Run(tiles, task.Observer, files);
        if (check is null)
            return;

        string[] outputs =
        [
            .. result.Files.Results.Select(work.PlaceOf),
            .. result.Files.Caches.Select(name => CacheFile.PathOf(work.Scan?.Source, name)),
        ];
        var record = new ItemRecord(
            job.Id,
            plan.CacheKey,
            check.Recheck(inputs),
            [.. outputs.Select(path => new FileStamp(path, 0, "", files.HashOf(Path.GetFileName(path))))],
            result.Findings.Measures,
            result.Findings.Warnings
        )
        {
            Reported = !job.Request.NoReport,
            Converged = result.Converged,
        };
        files.Flush();
        WriteDraft(files, new(record, IsReused: false));
    }

    public Outcome Commit(Job job, WorkItem item, string attempt)
    {
        IResultStore store = StoreOf(job);
        IAttempt files = store.Attempt(item.Name, attempt);
        (ItemRecord record, bool isReused) = ReadDraft(files);
        if (isReused)
        {
            files.Commit([], JobRecords.PathOf(item.Name), (stream, _) => record.Write(stream));
            store.Abort(item.Name);
            return Reused(job, record);
        }

        string[] outputs = [.. record.Outputs.Select(output => output.Path)];
        if (
            outputs
                .Select(path => StoragePath.Combine(store.Root, path))
                .Intersect(record.Inputs.Select(input => input.Path))
                .FirstOrDefault() is
            { } input
        )
            throw new InputException(input, "a result would replace this input", "Choose another output folder.");

        ItemRecord? earlier = new JobRecords(storage, store).Success(item.Name);
        if (earlier is not null)
            record = EarlierResults.Note(
                storage,
                store.Root,
                earlier,
                record,
                new ItemPlanner(storage, store, job.Request).WrittenLater(Assignment.Of(item))
            );

        // This is news of one run, so it is no part of the record.
        string[] replaced = EarlierResults.Replaced(storage, store.Root, files, record);
        files.Commit(outputs, JobRecords.PathOf(item.Name), (stream, stamps) =>
            (
                record with
                {
                    Outputs = [.. stamps.Zip(record.Outputs, (stamp, draft) => stamp with { Hash = draft.Hash })],
                }
            ).Write(stream)
        );

        // Caches that no step needs any more would only fill the disk.
        foreach (FileStamp cache in earlier?.Outputs.ExceptBy(outputs, output => output.Path) ?? [])
        {
            if (ItemRecord.IsHidden(cache.Path) && cache.IsUntouched(storage, store.Root))
                store.Delete(cache.Path);
        }

        store.Abort(item.Name);
        return new(ItemStatus.Done, null, [.. replaced, .. record.Warnings]);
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
                warnings = ["Its files in the output folder are those of an earlier run, and were left as they were."];
            records.WriteFailure(item.Name, ItemRecord.Failure(job.Id, error) with { Warnings = warnings });
        }
        catch (Exception fault)
            when (fault is InputException or OutageException or IOException or UnauthorizedAccessException)
        {
            // The folder is another job's now, or nothing in it can be changed. The summary still gets the first cause.
        }

        return new(ItemStatus.Failed, error, warnings);
    }

    private static Outcome Reused(Job job, ItemRecord record) =>
        new(record.JobId == job.Id ? ItemStatus.Done : ItemStatus.Skipped, null, record.Warnings);

    /// <summary>Gives every member of the group the first member's value.</summary>
    private static bool Broadcast(IWorkerGroup group, bool value)
    {
        bool received = value;
        Want[] wants = group.Rank == 0 ? [] : [new(0, 0, bytes => received = BitConverter.ToBoolean(bytes))];
        if (group.Size > 1)
            group.Exchange(_ => BitConverter.GetBytes(value), wants);
        return received;
    }

    private static void WriteDraft(HashingAttempt files, DraftRecord draft)
    {
        using Stream stream = files.Create(Draft);
        JsonSerializer.Serialize(stream, draft, RecordJson.Default.DraftRecord);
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

    private IResultStore StoreOf(Job job) => storage.Results(job.Request.Output, job.Id);
}
