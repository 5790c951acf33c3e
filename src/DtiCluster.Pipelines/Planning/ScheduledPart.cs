using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Planning;

/// <summary>One value of a pipeline, such as its second tensors. Each scan has its own, unless a cohort part gives it.</summary>
/// <param name="Number">Its number among the values of its kind, counted from 1.</param>
internal sealed record Artefact(ValueKind Kind, int Number, ScheduledPart Producer, ValueFacts Facts)
{
    public bool IsOfCohort => Producer.Part is CohortPart;

    /// <param name="round">The round, or 0 outside a loop.</param>
    public string CacheName(int round) => $"{Kind.Name}-{Number}{(round > 0 ? $"-round-{round}" : "")}.cache";
}

/// <summary>A part at its place in the pipeline, connected to the parts whose values it takes.</summary>
/// <param name="label">The name that users see: its step and desc, and a number if those are not unique.</param>
internal sealed class ScheduledPart(StepCall call, SinglePart part, string label)
{
    public StepCall Call => call;

    public SinglePart Part => part;

    public string Label => label;

    /// <summary>The values that it takes from earlier parts. The scan's files supply the other kinds that it takes.</summary>
    public Dictionary<ValueKind, Artefact> Inputs { get; } = [];

    /// <summary>In a loop, the values of the previous round that replace those inputs.</summary>
    public Dictionary<ValueKind, Artefact> Carried { get; } = [];

    public List<Artefact> Outputs { get; } = [];

    /// <summary>The label of the space that its results are in, if a step has named one.</summary>
    public string? Space { get; init; }

    /// <inheritdoc cref="Declaration.Space.Reference"/>
    public string? SpaceReference { get; init; }

    /// <summary>The index of its stage.</summary>
    public int Stage { get; set; }

    /// <summary>The parameters whose change repeats it. The names of values only connect parts, and change no result.</summary>
    public IEnumerable<Parameter> Parameters =>
        (part as ScanPart)?.Parameters ?? call.Step.AllParameters.Except([Step.From, Step.As]);

    /// <summary>The names of all files that its step may write for a source, with sidecars, and with any model.</summary>
    public IEnumerable<string> Files(string source) =>
        from name in call.Step.Writes(call)
        from pattern in new[] { name, OutputName.SidecarOf(name) }
        select OutputName.Resolve(pattern, source, Space, OutputName.AnyModel);
}
