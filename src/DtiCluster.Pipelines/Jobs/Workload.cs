using DtiCluster.Contracts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Jobs.Items;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>The life of an item, from its record to its record.</summary>
internal sealed class Workload(IStorage storage) : IWorkload
{
    private const string StagedRecord = ".record";

    public IOpenJob Open(Job job) => new OpenJob(storage, job, new JobPlan(storage, job.Request));

    public Preparation Prepare(Job job, WorkItem item)
    {
        var folder = new OutputFolder(storage, job);
        if (ItemRecord.Read(storage, folder.FailureOf(item.Name)) is { } failure)
            return new(new(ItemStatus.Failed, failure.Error, failure.Warnings), null);
        var planner = new ItemPlanner(storage, job);
        var work = Assignment.Of(item);
        try
        {
            if (planner.IsMoot(work))
                return new(new(ItemStatus.Skipped, null, []), null);
            Item plan = planner.Plan(work);
            ItemRecord? record = ItemRecord.Read(storage, folder.RecordOf(item.Name));
            bool ours = record?.JobId == job.Id;
            return
                record is not null
                && (ours || !job.Request.Force)
                && record.Holds(storage, folder.Root, plan.Recipe, Stamps(folder, plan))
                && (!item.IsScan || Overview.Suffices(job.Request, record))
                ? new(new(ours ? ItemStatus.Done : ItemStatus.Skipped, null, record.Warnings), null)
                : new(null, plan.Demand);
        }
        catch (InputException fault)
        {
            return new(Fail(job, item, fault.Message), null);
        }
    }

    public string BeginAttempt(Job job, WorkItem item) => new OutputFolder(storage, job).BeginAttempt(item.Name);

    public void Run(Job job, WorkItem item, string attempt, TaskContext task)
    {
        var folder = new OutputFolder(storage, job);
        var work = Assignment.Of(item);
        Item plan = new ItemPlanner(storage, job).Plan(work);
        FileStamp[] inputs = Stamps(folder, plan);
        using ItemRun run = plan.Start(task, folder.Staging(item.Name, attempt));
        run.Execute();
        if (!run.Tiles.IsLead)
            return;

        // A rename keeps a file's size and time, so the stamps hold for its final place too.
        FileStamp Staged(string file, string place) => FileStamp.Of(storage, run.Staging, file) with { Path = place };
        FileStamp[] outputs =
        [
            .. run.Findings.Files.Select(file => Staged(file, work.PlaceOf(file))),
            .. run.Findings.Caches.Select(file => Staged(file, CacheFile.PathOf(work.Scan!, file))),
        ];
        using Stream stream = storage.Create(Path.Combine(run.Staging, StagedRecord));
        new ItemRecord(job.Id, plan.Recipe, inputs, outputs, run.Findings.Measures, run.Findings.Warnings).Write(
            stream
        );
    }

    public Outcome Commit(Job job, WorkItem item, string attempt)
    {
        var folder = new OutputFolder(storage, job);
        string staging = folder.Staging(item.Name, attempt);
        string staged = Path.Combine(staging, StagedRecord);
        ItemRecord record = ItemRecord.Read(storage, staged) ?? throw new StaleAttemptException();
        string[] destinations = [.. record.Outputs.Select(output => Path.Combine(folder.Root, output.Path))];
        if (destinations.Intersect(record.Inputs.Select(input => input.Path)).FirstOrDefault() is { } input)
            throw new InputException(input, "a result would replace this input", "Choose another output folder.");

        ItemRecord? earlier = ItemRecord.Read(storage, folder.RecordOf(item.Name));
        if (earlier is not null && Leftovers(job, item, earlier, record) is [var first, ..] leftovers)
        {
            string warning =
                $"{leftovers.Length} files of an earlier run, such as {Path.GetFileName(first)}, are no part of this pipeline "
                + "and were left as they were. Delete them if you do not need them.";
            record = record with { Leftovers = leftovers, Warnings = [.. record.Warnings, warning] };
            using Stream stream = storage.Create(staged);
            record.Write(stream);
        }

        // Caches that no step needs any more would only fill the disk.
        foreach (
            FileStamp cache in earlier?.Outputs.Where(output =>
                IsHidden(output.Path) && output.IsCurrent(storage, folder.Root)
            )
                ?? []
        )
            storage.Delete(Path.Combine(folder.Root, cache.Path));
        foreach (string parent in destinations.Select(path => Path.GetDirectoryName(path)!).Distinct())
            storage.CreateFolder(parent);
        foreach (string destination in destinations)
            storage.Move(Path.Combine(staging, Path.GetFileName(destination)), destination);
        storage.Move(staged, folder.RecordOf(item.Name));
        folder.DiscardAttempts(item.Name);
        return new(ItemStatus.Done, null, record.Warnings);
    }

    public bool IsLatest(Job job, WorkItem item, string attempt) =>
        storage.Describe(new OutputFolder(storage, job).Staging(item.Name, attempt)).Kind == EntryKind.Folder;

    /// <summary>An earlier run's files and record stay: they hold again if the input is put back.</summary>
    public Outcome Fail(Job job, WorkItem item, string error)
    {
        var folder = new OutputFolder(storage, job);
        string[] warnings = [];
        try
        {
            folder.DiscardAttempts(item.Name);
            IEnumerable<FileStamp> earlier = ItemRecord.Read(storage, folder.RecordOf(item.Name))?.Outputs ?? [];
            if (earlier.Any(output => !IsHidden(output.Path) && output.IsCurrent(storage, folder.Root)))
                warnings = ["Its files in the output folder are those of an earlier run, and were left as they were."];
            folder.Publish(
                folder.FailureOf(item.Name),
                (ItemRecord.Failure(job.Id, error) with { Warnings = warnings }).Write
            );
        }
        catch (InputException)
        {
            // The folder is another job's now. This job's summary must still get the first cause.
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            folder.Forget(item.Name);
        }

        return new(ItemStatus.Failed, error, warnings);
    }

    private static bool IsHidden(string path) => path.StartsWith(OutputFolder.Hidden, StringComparison.Ordinal);

    private FileStamp[] Stamps(OutputFolder folder, Item plan) =>
        [.. plan.Files.Select(file => FileStamp.Of(storage, folder.Root, file))];

    private string[] Leftovers(Job job, WorkItem item, ItemRecord earlier, ItemRecord record) =>
        [
            .. earlier
                .Outputs.Select(output => output.Path)
                .Concat(earlier.Leftovers)
                .Except(record.Outputs.Select(output => output.Path))
                .Except(new ItemPlanner(storage, job).WrittenLater(Assignment.Of(item)))
                .Where(path =>
                    !IsHidden(path) && storage.Describe(Path.Combine(job.Request.Output, path)).Kind == EntryKind.File
                ),
        ];
}
