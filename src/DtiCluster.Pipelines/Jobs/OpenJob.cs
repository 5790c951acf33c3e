using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs.Items;
using DtiCluster.Pipelines.Reporting;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>A job for as long as it holds its output folder.</summary>
internal sealed class OpenJob : IOpenJob
{
    private readonly IStorage storage;
    private readonly JobRequest request;
    private readonly JobPlan plan;
    private readonly OutputFolder folder;
    private readonly IDisposable hold;
    private int stage;

    public OpenJob(IStorage storage, Job job, JobPlan plan)
    {
        this.storage = storage;
        request = job.Request;
        this.plan = plan;
        folder = new OutputFolder(storage, job);
        Stages = Assignment.Stages(plan.Schedule, plan.Cohort.Scans);
        Warnings = [.. plan.Cohort.Warnings, .. JobReport.Leftover(storage, request), .. GroupLeftovers()];
        hold = folder.Take();
        try
        {
            if (plan.Schedule.Barriers.Count > 0)
                folder.Publish(folder.Roster, stream =>
                    JsonSerializer.Serialize(stream, plan.Cohort.Scans, JobJson.Default.Scans)
                );
        }
        catch (IOException fault)
        {
            hold.Dispose();
            throw folder.Unwritable(fault);
        }
    }

    public IReadOnlyList<IReadOnlyList<WorkItem>> Stages { get; }

    public IReadOnlyList<string> Warnings { get; }

    public int Scans => plan.Cohort.Scans.Count;

    public Stage? NextStage(IReadOnlyList<Outcome> outcomes) =>
        stage < Stages.Count ? new(Stages[stage++], Stages.Skip(stage).Sum(items => items.Count)) : null;

    /// <summary>How each of the cohort's steps has ended, once the stages have.</summary>
    public IEnumerable<GroupRow> GroupRows =>
        from turn in plan.Schedule.Barriers
        let record = ResultOf(Assignment.NameOf(turn), Assignment.NameOf(turn))
        select new GroupRow(
            turn.Call,
            record.Error,
            [.. record.Outputs.Select(output => output.Path)],
            record.Warnings,
            record.Measures
        );

    public void Finish()
    {
        ScanRow[] rows = Quality.Flag([.. plan.Cohort.Scans.Select(RowOf)]);
        DatasetDescription.Write(folder, plan.Pipeline.Texts);
        folder.Publish(Path.Combine(folder.Root, CohortTable.FileName), stream => CohortTable.Write(stream, rows));
        if (!request.NoReport)
        {
            folder.Publish(
                Path.Combine(folder.Root, JobReport.FileName),
                new JobReport(storage, request, plan, rows, [.. GroupRows]).Write
            );
        }
        hold.Dispose();
        folder.RemoveWork();
    }

    public void Dispose() => hold.Dispose();

    /// <summary>Results of a cohort step that the pipeline no longer has would pass for this job's.</summary>
    private string[] GroupLeftovers()
    {
        IEnumerable<string> ours = plan.Schedule.Barriers.SelectMany(turn => turn.Files(CohortPlan.Group));
        string[] others =
        [
            .. storage
                .List(Path.Combine(folder.Root, CohortPlan.Group))
                .Except(plan.Pipeline.Calls.SelectMany(call => call.Files))
                .Select(path => Path.GetFileName(path))
                .Except(ours),
        ];
        return others.Length == 0
            ? []
            : [$"{CohortPlan.Group}/ holds files that this pipeline does not make: {Prose.List(others)}."];
    }

    /// <summary>Of both passes together.</summary>
    private ScanRow RowOf(Scan scan)
    {
        ItemRecord first = ResultOf(scan.Source, scan.Image);
        ItemRecord[] passes =
            first.Error is null && plan.Schedule.Late.Count > 0
                ? [first, ResultOf(Assignment.SecondPassOf(scan), scan.Image)]
                : [first];
        return new(
            scan,
            passes[^1].Error,
            new(passes.SelectMany(pass => pass.Measures).DistinctBy(measure => measure.Key)),
            [.. passes.SelectMany(pass => pass.Warnings)]
        )
        {
            Files = [.. passes.SelectMany(pass => pass.Outputs).Select(output => output.Path)],
        };
    }

    private ItemRecord ResultOf(string item, string subject) =>
        folder.ResultOf(item)
        ?? ItemRecord.Failure(
            "",
            $"{subject}: neither its results nor its error could be written. Make room on the disk and run again."
        );
}

/// <summary>How one of the cohort's steps ended.</summary>
/// <param name="Files">Relative to the output folder.</param>
internal sealed record GroupRow(
    StepCall Call,
    string? Error,
    IReadOnlyList<string> Files,
    IReadOnlyList<string> Warnings,
    OrderedDictionary<string, string> Measures
);
