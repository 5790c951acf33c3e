using System.Text.Json;
using DtiCluster.Formats;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Work;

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
            return new(new(ItemStatus.Failed, failure.Error, []), null);
        Scan scan = ScanOf(item);
        if (scan.Problem is not null)
            return new(Fail(job, item, scan.Problem), null);

        try
        {
            ItemRecord? record = ItemRecord.Read(storage, folder.RecordOf(item.Name));
            ScanPlan plan = JobPlan.PlanScan(storage, job.Request, scan);
            bool ours = record?.JobId == job.Id;
            return record is not null && (ours || !job.Request.Force) && record.Holds(storage, folder.Root, Recipe(job), Stamps(plan))
                && Overview.Suffices(job.Request, record)
                ? new(new(ours ? ItemStatus.Done : ItemStatus.Skipped, null, record.Warnings), null)
                : new(null, plan.Demand);
        }
        catch (InputException fault)
        {
            return new(Fail(job, item, fault.Message), null);
        }
    }

    public string BeginAttempt(Job job, WorkItem item) => new OutputFolder(storage, job).BeginAttempt(item.Name);

    public void Run(Job job, WorkItem item, string attempt, Share share)
    {
        Scan scan = ScanOf(item);
        ScanPlan plan = JobPlan.PlanScan(storage, job.Request, scan);
        FileStamp[] inputs = Stamps(plan);
        using var run = new ScanRun(plan, share, new OutputFolder(storage, job).Staging(item.Name, attempt));
        run.Execute();
        if (!run.Tiles.IsLead)
            return;

        // A rename keeps a file's size and time, so the stamps hold for its final place too.
        FileStamp[] outputs =
        [
            .. run.Findings.Files.Select(file => FileStamp.Of(storage, Path.Combine(run.Staging, file)) with { Path = Path.Combine(scan.Folder, file) }),
        ];
        using Stream stream = storage.Create(Path.Combine(run.Staging, StagedRecord));
        new ItemRecord(job.Id, Recipe(job), inputs, outputs, run.Findings.Measures, run.Findings.Warnings).Write(stream);
    }

    public Outcome Commit(Job job, WorkItem item, string attempt)
    {
        var folder = new OutputFolder(storage, job);
        string staging = folder.Staging(item.Name, attempt), staged = Path.Combine(staging, StagedRecord);
        ItemRecord record = ItemRecord.Read(storage, staged) ?? throw new StaleAttemptException();
        string[] destinations = [.. record.Outputs.Select(output => Path.Combine(folder.Root, output.Path))];
        if (destinations.Intersect(record.Inputs.Select(input => input.Path)).FirstOrDefault() is { } input)
            throw new InputException(input, "a result would replace this input", "Choose another output folder.");

        if (Leftovers(folder, item, record) is [var first, ..] leftovers)
        {
            string warning = $"{leftovers.Length} files of an earlier run, such as {Path.GetFileName(first)}, are no part of this pipeline "
                + "and were left as they were. Delete them if you do not need them.";
            record = record with { Leftovers = leftovers, Warnings = [.. record.Warnings, warning] };
            using Stream stream = storage.Create(staged);
            record.Write(stream);
        }

        foreach (string parent in destinations.Select(path => Path.GetDirectoryName(path)!).Distinct())
            storage.CreateFolder(parent);
        foreach (string destination in destinations)
            storage.Move(Path.Combine(staging, Path.GetFileName(destination)), destination);
        storage.Move(staged, folder.RecordOf(item.Name));
        folder.DiscardAttempts(item.Name);
        return new(ItemStatus.Done, null, record.Warnings);
    }

    /// <summary>An earlier run's files and record stay: they hold again if the input is put back.</summary>
    public Outcome Fail(Job job, WorkItem item, string error)
    {
        var folder = new OutputFolder(storage, job);
        try
        {
            folder.DiscardAttempts(item.Name);
            folder.Publish(folder.FailureOf(item.Name), new ItemRecord(job.Id, [], [], [], [], []) { Error = error }.Write);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InputException)
        {
            // With the disk full or the folder lost the job's summary must still get the first cause.
        }

        return new(ItemStatus.Failed, error, []);
    }

    private static Scan ScanOf(WorkItem item) => JsonSerializer.Deserialize(item.Description, JobJson.Default.Scan)!;

    private static string[] Recipe(Job job) =>
        [.. job.Request.TensorFormat is { } format ? [$"--tensor-format {format}"] : Array.Empty<string>(), .. job.Request.Steps];

    private FileStamp[] Stamps(ScanPlan plan) => [.. plan.Files.Select(file => FileStamp.Of(storage, file))];

    private string[] Leftovers(OutputFolder folder, WorkItem item, ItemRecord record) =>
        ItemRecord.Read(storage, folder.RecordOf(item.Name)) is { } earlier
            ? [
                .. earlier.Outputs.Select(output => output.Path).Concat(earlier.Leftovers)
                    .Except(record.Outputs.Select(output => output.Path))
                    .Where(path => !path.StartsWith(OutputFolder.Hidden, StringComparison.Ordinal))
                    .Where(path => storage.Describe(Path.Combine(folder.Root, path)).Kind == EntryKind.File),
            ]
            : [];
}
