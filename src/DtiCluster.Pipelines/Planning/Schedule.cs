using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Planning;

/// <summary>Parts that run side by side: on each scan, on the cohort, or in a loop that alternates between the two.</summary>
/// <param name="MaxRounds">0 unless the stage is a loop.</param>
internal sealed record ScheduledStage(
    IReadOnlyList<ScheduledPart> ScanParts,
    IReadOnlyList<ScheduledPart> CohortParts,
    int MaxRounds
)
{
    public bool IsLoop => MaxRounds > 0;

    /// <summary>Whether it is a single pass over the scans, as the first stage always is.</summary>
    public bool IsPass => CohortParts.Count == 0;
}

/// <summary>
/// A pipeline compiled to stages. Each part runs as early as its inputs allow, so the first pass over the scans does
/// everything that does not depend on other scans.
/// </summary>
internal sealed class Schedule
{
    private readonly HashSet<Artefact> shared;
    private readonly HashSet<Artefact> checkpoints = [];

    public Schedule(Dataflow flow)
    {
        Calls = flow.Calls;
        FirstImage = flow.FirstImage!;
        Parts = [.. flow.Units.SelectMany(unit => unit.Parts)];
        Stages = Arrange(flow.Units);
        foreach ((int index, ScheduledStage stage) in Stages.Index())
        {
            foreach (ScheduledPart part in stage.ScanParts.Concat(stage.CohortParts))
                part.Stage = index;
        }

        shared =
        [
            .. Parts.SelectMany(part =>
                part.Inputs.Values.Where(input => !IsInMemoryFor(input, part)).Concat(part.Carried.Values)
            ),
        ];
        if (shared.FirstOrDefault(artefact => artefact.Kind.Cache is null) is { } lost)
            throw lost.Producer.Call.Refusal(
                $"its {lost.Kind.Name} cannot be stored until the cohort steps have run",
                "Put it after them."
            );

        FindCheckpoints();
    }

    /// <summary>The steps in the order in which they run, including the implied ones.</summary>
    public IReadOnlyList<StepCall> Calls { get; }

    public IReadOnlyList<ScheduledPart> Parts { get; }

    public IReadOnlyList<ScheduledStage> Stages { get; }

    /// <inheritdoc cref="Dataflow.FirstImage"/>
    public Artefact FirstImage { get; }

    public IEnumerable<ScheduledPart> CohortParts => Stages.SelectMany(stage => stage.CohortParts);

    /// <summary>What the stages exchange. Two schedules with the same outline can share their cohort parts.</summary>
    public IEnumerable<string> Outline =>
        Stages.Select(stage =>
            string.Join(
                ' ',
                stage
                    .ScanParts.Concat(stage.CohortParts)
                    .SelectMany(part => part.Outputs)
                    .Where(IsShared)
                    .Select(value => value.CacheName(stage.MaxRounds))
            )
        );

    /// <summary>Whether the value is given and taken within one item, so that it need not be stored in between.</summary>
    public static bool IsInMemoryFor(Artefact input, ScheduledPart part) =>
        !input.IsOfCohort && part.Part is ScanPart && input.Producer.Stage == part.Stage;

    /// <summary>Whether another item takes the value, so that its cache must exist.</summary>
    public bool IsShared(Artefact artefact) => shared.Contains(artefact);

    /// <summary>Whether the value is written to a cache, for another item or as a checkpoint for a rerun.</summary>
    public bool IsCached(Artefact artefact) => shared.Contains(artefact) || checkpoints.Contains(artefact);

    /// <summary>Which pass over the scans a stage is or follows, counted from 1.</summary>
    public int PassOf(int stage) => Stages.Take(stage + 1).Count(earlier => earlier.IsPass);

    /// <summary>Alternates between a pass, the cohort parts that are then ready, and the loops that are.</summary>
    private static List<ScheduledStage> Arrange(IReadOnlyList<Dataflow.Unit> units)
    {
        List<Dataflow.Unit> waiting = [.. units];
        HashSet<ScheduledPart> placed = [];
        List<ScheduledStage> stages = [];

        bool IsReady(Dataflow.Unit unit) =>
            unit
                .Parts.SelectMany(part => part.Inputs.Values)
                .All(input => placed.Contains(input.Producer) || unit.Parts.Contains(input.Producer));
        ScheduledPart[] Place(params Dataflow.Unit[] chosen)
        {
            waiting.RemoveAll(chosen.Contains);
            ScheduledPart[] parts = [.. chosen.SelectMany(unit => unit.Parts)];
            placed.UnionWith(parts);
            return parts;
        }

        while (waiting.Count > 0)
        {
            List<ScheduledPart> pass = [];
            while (waiting.Find(unit => unit.Parts is [{ Part: ScanPart }] && IsReady(unit)) is { } next)
                pass.AddRange(Place(next));
            if (pass.Count > 0)
                stages.Add(new(pass, [], 0));

            if (
                Place([.. waiting.Where(unit => unit.Parts is [{ Part: CohortPart }] && IsReady(unit))])
                is [_, ..] cohort
            )
                stages.Add(new([], cohort, 0));

            foreach (Dataflow.Unit loop in waiting.FindAll(unit => unit.IsLoop && IsReady(unit)))
                stages.Add(new([Place(loop)[0]], [loop.Parts[1]], loop.MaxRounds));
        }

        return stages;
    }

    /// <summary>The values of an expensive part are checkpointed. Where one cannot be stored, such as volumes, the next ones are.</summary>
    private void FindCheckpoints()
    {
        HashSet<Artefact> unsaved = [];
        foreach (
            ScheduledPart part in Parts.Where(part =>
                part.Part is ScanPart { IsExpensive: true } || part.Inputs.Values.Any(unsaved.Contains)
            )
        )
            part.Outputs.ForEach(output => (output.Kind.Cache is null ? unsaved : checkpoints).Add(output));
    }
}
