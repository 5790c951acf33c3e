using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// A work item that has been planned. It is redone unless its record has the same cache key and files.
/// </summary>
/// <param name="CacheKey">The steps, and whatever else bears on the result.</param>
/// <param name="Files">
/// All that it reads: full paths, or relative ones in the output folder, which may be moved.
/// </param>
/// <param name="Producers">The names of the items that wrote the caches among those files.</param>
/// <param name="Run">Runs one member's task.</param>
internal sealed record PlannedItem(
    IReadOnlyList<string> CacheKey,
    IReadOnlyList<string> Files,
    IEnumerable<string> Producers,
    Demand Demand,
    Func<Tiles, ITaskObserver, IAttempt, ItemResult> Run
);

/// <summary>
/// Plans a job's items, from the request and from what its earlier stages have left in the output folder.
/// </summary>
internal sealed class ItemPlanner(IStorage storage, IResultStore store, JobRequest request)
{
    private readonly Pipeline pipeline = Pipeline.Parse(request.Steps, request.Output);

    private Schedule Schedule => pipeline.Schedule;

    public PlannedItem Plan(Assignment work)
    {
        if (work.FailedInput is { } failed)
            throw new InputException(
                work.Scan?.Image ?? work.Name(Schedule),
                $"'{failed}' has failed, so its result cannot be applied",
                "Mend that, and run again."
            );
        return work.Scan switch
        {
            null => ForCohort(work.CohortPartOf(Schedule), work.Position),
            { Problem: { } problem } => throw new InputException(problem),
            var scan => ForScan(scan, work.Position),
        };
    }

    /// <summary>The files that later stages may write for the same scan, relative to the output folder.</summary>
    public IEnumerable<string> WrittenLater(Assignment work) =>
        work.Scan is { } scan
            ? Schedule
                .Stages.Skip(work.Position.Stage + 1)
                .SelectMany(stage => stage.ScanParts)
                .SelectMany(part => part.Files(scan.Source))
                .Select(work.PlaceOf)
            : [];

    /// <summary>What later stages make of the caches is no part of the key, so changing them refits nobody.</summary>
    private PlannedItem ForScan(Scan scan, Position position)
    {
        var plan = new ScanPlan(pipeline, pipeline.Setting(storage, request, scan), position);
        return new(
            [.. ReadingOptions(), .. plan.Parts.Select(part => KeyOf(part, position))],
            plan.Files,
            Producers(plan.Parts, position, [scan]),
            plan.Demand,
            (tiles, observer, attempt) => new ScanRun(plan, tiles, observer, attempt).Execute()
        );
    }

    private PlannedItem ForCohort(ScheduledPart part, Position position)
    {
        var roster = Roster.Read(storage, store, position);
        if (roster.Scans.Count == 0)
            throw part.Call.Refusal("every scan has failed", "Mend the errors in cohort.tsv, and run again.");
        var work = (CohortPart)part.Part;
        roster = roster with { Scans = MeasuredColumns.Join(work, roster.Scans, new(storage, store)) };
        string? CacheOf(ValueKind kind, Scan? scan) =>
            position.Input(part, kind) is { } input && input.Artefact.IsOfCohort == scan is null
                ? Path.Combine(request.Output, input.PathFor(scan))
                : null;
        var plan = new CohortPlan(storage, request, pipeline.Rules(request), part.Call, work, roster.Scans, CacheOf);
        work.Check(roster.Scans);
        return new(
            [
                KeyOf(part, position),
                .. work.CacheKey(roster.Scans),
                .. roster.Failed.Select(source => $"without {source}"),
            ],
            [
                .. position.Inputs(part).SelectMany(input => roster.Scans.Select(input.PathFor)).Distinct(),
                .. part.Call.Files.Where(file => !file.Contains('{', StringComparison.Ordinal)),
                .. work.OpenFiles(storage, roster.Scans),
            ],
            Producers([part], position, roster.Scans),
            work.Plan(plan),
            new CohortRun(Schedule, part, plan, position.Round, roster.Failed).Execute
        );
    }

    private IEnumerable<string> Producers(
        IEnumerable<ScheduledPart> parts,
        Position position,
        IReadOnlyList<Scan> scans
    ) =>
        (
            from input in parts.SelectMany(position.Inputs)
            where input.Cache is not null
            let producer = input.Artefact.Producer
            let lastRound = position.Rounds[producer.Stage]
            let round = input.Cache == input.Artefact.CacheName(lastRound) ? lastRound : lastRound - 1
            let written = new Position([.. position.Rounds.Take(producer.Stage), round])
            from work in input.Artefact.IsOfCohort
                ? [new(written, null, Schedule.Stages[producer.Stage].CohortParts.ToList().IndexOf(producer))]
                : scans.Select(scan => new Assignment(written, scan))
            select work.Name(Schedule)
        ).Distinct();

    private IEnumerable<string> ReadingOptions() =>
        new[]
        {
            request.TensorFormat is { } format ? $"--tensor-format {format}" : null,
            request.NoBvalueScaling ? "--bvalue-scaling no" : null,
        }.OfType<string>();

    /// <summary>The call, the values that it takes, and those that it caches.</summary>
    private string KeyOf(ScheduledPart part, Position position) =>
        string.Join(
            ' ',
            [
                part.Call.ToString(part.Parameters),
                .. position
                    .Inputs(part)
                    .Select(input => $"< {input.Cache ?? input.Artefact.CacheName(position.Round)}"),
                .. part.Outputs.Where(Schedule.IsCached).Select(output => $"> {output.CacheName(position.Round)}"),
            ]
        );
}
