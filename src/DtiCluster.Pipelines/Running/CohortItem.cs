using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Running;

/// <summary>One cohort part, with the scans that have reached it.</summary>
internal sealed class CohortItem : Item
{
    private readonly CohortPlan plan;
    private readonly int round;
    private readonly IReadOnlyList<string> failed;

    /// <param name="failed">The sources of the scans that have not reached the part.</param>
    public CohortItem(
        IStorage storage,
        JobRequest request,
        Pipeline pipeline,
        ScheduledPart part,
        Position position,
        IReadOnlyList<Scan> scans,
        IReadOnlyList<string> failed
    )
    {
        if (scans.Count == 0)
            throw part.Call.Refusal("every scan has failed", "Fix the errors in cohort.tsv, and run again.");

        string? CacheOf(ValueKind kind, Scan? scan) =>
            position.Input(part, kind) is { } input && input.Artefact.IsOfCohort == scan is null
                ? Path.Combine(request.Output, input.PathFor(scan))
                : null;

        var work = (CohortPart)part.Part;
        (Schedule, round, this.failed) = (pipeline.Schedule, position.Round, failed);
        plan = new(storage, request, pipeline.Rules(request), part.Call, work, scans, CacheOf);
        string[] files =
        [
            .. position.Inputs(part).SelectMany(input => scans.Select(input.PathFor)).Distinct(),
            .. part.Call.SharedFiles,
            .. work.OpenFiles(storage, scans),
        ];
        Parts =
        [
            new(part, files) { Settings = [.. work.CacheKey(scans), .. failed.Select(source => $"without {source}")] },
        ];
        Demand = work.Plan(plan);
    }

    /// <summary>Gives a step's warning about its flagged scans, apart from those that it has left out.</summary>
    public required Func<string, IReadOnlyCollection<string>, string?> NameFlaggedScans { get; init; }

    public override Schedule Schedule { get; }

    public override IReadOnlyList<Scan> Scans => plan.Scans;

    public override IReadOnlyList<ItemPart> Parts { get; }

    public override Demand Demand { get; }

    public override IReadOnlyList<PartResult> Run(
        Tiles tiles,
        ITaskObserver observer,
        IAttempt attempt,
        PartSelection selection
    )
    {
        ScheduledPart part = Parts[0].Scheduled;
        List<string> leftOut = [];
        var files = new ItemFiles(attempt, tiles, OutputName.Group, sidecar =>
        {
            Scan[] included = [.. plan.Scans.ExceptBy(leftOut, scan => scan.Source)];
            sidecar[Sidecars.Sources] = JsonOutput.Strings(
                included.Select(scan => BidsUri.OfInput(plan.Request.Input, scan.Image))
            );
            sidecar[Sidecars.Scans] = JsonOutput.Strings(included.Select(scan => scan.Source));
            sidecar["LeftOut"] = JsonOutput.Strings(leftOut);
        }) { Space = part.Space, SpaceReference = part.SpaceReference is { } reference ? plan.Scans[0].Expand(reference) : null };
        var context = new CohortContext(plan, files, new Findings([]), leftOut)
        {
            Round = round,
            Progress = fraction => observer.Reached(plan.Call.Step.Name, fraction),
        };

        context.Progress(0);
        context.LeaveOut(failed, "they failed");
        plan.Part.Run(context);
        if (plan.Part.NamesFlaggedScans && NameFlaggedScans(plan.Call.Step.Name, leftOut) is { } warning)
            context.Findings.Warn(warning);
        foreach (Artefact output in part.Outputs.Where(Schedule.IsCached))
            files.WriteCache(output.CacheName(round), output.Kind.Cache!, context.Given(output.Kind));
        return [new(Parts[0], [.. files.Results], [.. files.Caches], context.Findings, context.Converged)];
    }
}
