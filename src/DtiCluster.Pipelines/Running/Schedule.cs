using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Embedding;

namespace DtiCluster.Pipelines.Running;

/// <summary>A step in its place.</summary>
/// <param name="Field">
/// Which tensors it starts from: 0 for none yet, 1 for the first that a step makes, and so on.
/// </param>
/// <param name="Late">Whether it depends on the cohort's model, and so waits for the scan's second pass.</param>
internal sealed record Turn(StepCall Call, int Field, bool Late)
{
    public CohortNeed Need => Call.Step is CohortStep step ? step.Needs(Call) : CohortNeed.None;

    /// <summary>Whether a scan's first pass does no more here than put the tensors in its cache.</summary>
    public bool OnlyCaches => Late || Need == CohortNeed.AlignedTensors;

    /// <summary>Whether its part for the whole cohort must wait for the second passes too.</summary>
    public bool EndsLast => Late && Need == CohortNeed.Rows;

    /// <summary>The names of all files that it may write for that source, sidecars included.</summary>
    public IEnumerable<string> Files(string source) =>
        from name in Call.Step.Writes(Call)
        from pattern in new[] { name, OutputName.SidecarOf(name) }
        from model in Enum.GetValues<TensorModel>()
        select OutputName.Resolve(pattern, source, Parameter.Word(model));
}

/// <summary>
/// When each step of a pipeline runs. A scan's first pass does all that does not depend on the other scans.
/// </summary>
internal sealed class Schedule
{
    public Schedule(Pipeline pipeline)
    {
        IReadOnlyList<StepCall> calls = pipeline.Calls[0].Step.Reads is null
            ? [StepCall.Parse("fit", ""), .. pipeline.Calls]
            : pipeline.Calls;
        List<Turn> turns = [];
        Dictionary<string, int> named = [];
        int made = 0;
        int current = 0;
        bool mapIsLate = false;
        foreach (StepCall call in calls)
        {
            current = call.Optional(Step.From) is { } from ? named[from] : current;
            if (call.Step is DiffusionMapStep map)
                mapIsLate = map.Needs(call) == CohortNeed.TensorsForModel;
            turns.Add(
                new(call, current, mapIsLate && (call.Step is DiffusionMapStep || call.Step.NeedsDiffusionMap(call)))
            );
            current = call.Step.Effects.HasFlag(StepEffects.MakesTensors) ? ++made : current;
            if (call.Optional(Step.As) is { } name)
                named[name] = current;
        }

        Turns = turns;
    }

    /// <summary>The pipeline, after a fit if it has no first step that reads the image.</summary>
    public IReadOnlyList<Turn> Turns { get; }

    /// <summary>The steps of a scan's second pass.</summary>
    public IReadOnlyList<Turn> Late => [.. Turns.Where(turn => turn.Late)];

    /// <summary>The steps that have a part for the whole cohort.</summary>
    public IReadOnlyList<Turn> Barriers => [.. Turns.Where(turn => turn.Need != CohortNeed.None)];
}
