using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Planning;

/// <summary>
/// One value of a pipeline: the second tensors, say. Each scan has its own, unless a cohort part gives it.
/// </summary>
/// <param name="Number">Counted from 1 within its kind.</param>
internal sealed record Artefact(ValueKind Kind, int Number, ScheduledPart Producer)
{
    public bool IsOfCohort => Producer.Part is CohortPart;

    /// <param name="round">0 outside a loop.</param>
    public string CacheName(int round) => $"{Kind.Name}-{Number}{(round > 0 ? $"-round-{round}" : "")}.cache";
}

/// <summary>A part in its place in the pipeline, joined to the parts whose values it takes.</summary>
/// <param name="label">What users know it by: its step and desc, and a number if that is not unique.</param>
internal sealed class ScheduledPart(StepCall call, SinglePart part, string label)
{
    public StepCall Call => call;

    public SinglePart Part => part;

    public string Label => label;

    /// <summary>
    /// Of the kinds that it takes, those that an earlier part has given. The input supplies the rest.
    /// </summary>
    public Dictionary<ValueKind, Artefact> Inputs { get; } = [];

    /// <summary>In a loop: what takes the place of those inputs, from the round before.</summary>
    public Dictionary<ValueKind, Artefact> Carried { get; } = [];

    public List<Artefact> Outputs { get; } = [];

    /// <summary>The label of the space that its results are in, if a step has named one.</summary>
    public string? Space { get; init; }

    /// <summary>The index of its stage.</summary>
    public int Stage { get; set; }

    /// <summary>The parameters whose change redoes it.</summary>
    public IReadOnlyList<Parameter> Parameters => (part as ScanPart)?.Parameters ?? call.Step.AllParameters;

    /// <summary>The names of all files that its step may write for that source, sidecars included.</summary>
    public IEnumerable<string> Files(string source) =>
        from name in call.Step.Writes(call)
        from pattern in new[] { name, OutputName.SidecarOf(name) }
        from model in Enum.GetValues<TensorModel>()
        select OutputName.Resolve(pattern, source, Space, model);
}
