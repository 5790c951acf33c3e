using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Planning;

/// <summary>
/// Parts that run side by side: on each scan, on the cohort, or in a loop, first the one and then the other.
/// </summary>
/// <param name="MostRounds">0 unless it is a loop.</param>
internal sealed record ScheduledStage(
    IReadOnlyList<ScheduledPart> ScanParts,
    IReadOnlyList<ScheduledPart> CohortParts,
    int MostRounds
)
{
    public bool IsLoop => MostRounds > 0;

    /// <summary>Whether it is one pass over the scans. The first stage is, even if it has no part.</summary>
    public bool IsPass => CohortParts.Count == 0;
}

/// <summary>
/// A pipeline compiled to stages. Each part runs as early as its inputs allow, so the first pass over the scans does
/// all that does not depend on the other scans.
/// </summary>
internal sealed class Schedule
{
    // Stages have levels, in a cycle: a pass over the scans, the cohort parts that wait for it, then any loops.
    private const int PassLevel = 0;
    private const int CohortLevel = 1;
    private const int LoopLevel = 2;
    private const int Cycle = 3;

    private readonly HashSet<Artefact> cached;

    public Schedule(IReadOnlyList<StepCall> calls)
    {
        var flow = new Dataflow(calls);
        Calls = flow.Calls;
        LastTensors = flow.LastTensors;
        Parts = [.. flow.Units.SelectMany(unit => unit.Parts)];
        Stages = Arrange(flow.Units);
        foreach ((int index, ScheduledStage stage) in Stages.Index())
        {
            foreach (ScheduledPart part in stage.ScanParts.Concat(stage.CohortParts))
                part.Stage = index;
        }

        cached =
        [
            .. Parts.SelectMany(part =>
                part.Inputs.Values.Where(input => !IsInMemoryFor(input, part)).Concat(part.Carried.Values)
            ),
        ];
        if (cached.FirstOrDefault(artefact => artefact.Kind.Cache is null) is { } lost)
            throw lost.Producer.Call.Refusal(
                $"its {lost.Kind.Name} cannot be kept until the cohort's steps have run",
                "Put it after them."
            );
    }

    /// <summary>The steps as they run, the implied ones among them.</summary>
    public IReadOnlyList<StepCall> Calls { get; }

    public IReadOnlyList<ScheduledPart> Parts { get; }

    public IReadOnlyList<ScheduledStage> Stages { get; }

    /// <summary>The current field at the pipeline's end.</summary>
    public Artefact? LastTensors { get; }

    public IEnumerable<ScheduledPart> CohortParts => Stages.SelectMany(stage => stage.CohortParts);

    /// <summary>Whether the two run in one task, so that the value need not be stored between them.</summary>
    public static bool IsInMemoryFor(Artefact input, ScheduledPart part) =>
        !input.IsOfCohort && part.Part is ScanPart && input.Producer.Stage == part.Stage;

    /// <summary>Whether another item takes it.</summary>
    public bool IsCached(Artefact artefact) => cached.Contains(artefact);

    /// <summary>Which pass over the scans a stage is, from 1.</summary>
    public int PassOf(int stage) => Stages.Take(stage + 1).Count(earlier => earlier.IsPass);

    private static List<ScheduledStage> Arrange(IReadOnlyList<Dataflow.Unit> units)
    {
        Dictionary<ScheduledPart, int> levels = [];
        foreach (Dataflow.Unit unit in units)
        {
            int latest = unit
                .Parts.SelectMany(part => part.Inputs.Values)
                .Select(input => levels.GetValueOrDefault(input.Producer))
                .DefaultIfEmpty()
                .Max();
            int level =
                unit.IsLoop ? FirstLevel(latest + 1, LoopLevel)
                : unit.Parts[0].Part is CohortPart ? FirstLevel(latest + 1, CohortLevel)
                : FirstLevel(latest, PassLevel);
            unit.Parts.ForEach(part => levels[part] = level);
        }

        List<ScheduledStage> stages = levels.ContainsValue(PassLevel) ? [] : [new([], [], 0)];
        foreach (
            IGrouping<int, Dataflow.Unit> level in units
                .GroupBy(unit => levels[unit.Parts[0]])
                .OrderBy(level => level.Key)
        )
        {
            ScheduledPart[] parts = [.. level.SelectMany(unit => unit.Parts)];
            stages.AddRange(
                (level.Key % Cycle) switch
                {
                    PassLevel => [new(parts, [], 0)],
                    CohortLevel => [new([], parts, 0)],
                    _ => level.Select(loop => new ScheduledStage([loop.Parts[0]], [loop.Parts[1]], loop.MostRounds)),
                }
            );
        }

        return stages;
    }

    /// <summary>The first level of that sort, from this one on.</summary>
    private static int FirstLevel(int from, int sort) => from + (sort - from % Cycle + Cycle) % Cycle;
}
