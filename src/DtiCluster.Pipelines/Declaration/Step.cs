using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A step of a pipeline. Every class that derives from this is in the <see cref="StepCatalogue"/>.</summary>
internal abstract class Step
{
    public static readonly Parameter<string> From = Parameter.Label(
        "from",
        "Go back to the tensors and maps that an earlier step named with as=."
    );

    public static readonly Parameter<string> As = Parameter.Label(
        "as",
        "Name the result, so that a later step can go back to it."
    );

    public static readonly Parameter<string> Desc = Parameter.Label(
        "desc",
        "Put desc-<this> into the names of the files."
    );

    public abstract string Name { get; }

    /// <summary>What the step does, in one sentence.</summary>
    public abstract string Summary { get; }

    /// <summary>When to use the step, and what it costs.</summary>
    public abstract string Advice { get; }

    /// <summary>A use of the step, as written on the command line.</summary>
    public abstract string Example { get; }

    /// <summary>The values that it takes from earlier steps or from the input. A step that takes any image lists the tensors.</summary>
    public virtual IReadOnlyList<ValueKind> Takes => [Kinds.Tensors];

    /// <summary>The values that it can give to later steps, each of which replaces the last of its kind.</summary>
    public virtual IReadOnlyList<ValueKind> Gives => [];

    /// <summary>Whether it writes files, and therefore accepts desc=.</summary>
    public virtual bool WritesFiles => false;

    /// <summary>The columns of cohort.tsv that it measures, and that a cohort step may use in its model.</summary>
    public virtual IReadOnlyList<string> MeasuredColumns => [];

    /// <summary>Its columns of cohort.tsv that the report shows, and by which scans are flagged.</summary>
    public virtual IReadOnlyList<QualityRule> QualityRules => [];

    /// <summary>Whether it is inserted, with its defaults, where a pipeline lacks the first kind that it gives.</summary>
    public virtual bool IsImplied => false;

    /// <summary>The published sources of the method.</summary>
    public virtual IReadOnlyList<Citation> Citations => [];

    /// <summary>The step's own parameters, then those that follow from what it takes, gives and writes.</summary>
    public IReadOnlyList<Parameter> AllParameters =>
        field ??= [
            .. Parameters,
            .. Takes.Contains(Kinds.Tensors) ? [From] : Array.Empty<Parameter>(),
            .. Gives.Contains(Kinds.Tensors) ? [As] : Array.Empty<Parameter>(),
            .. WritesFiles ? [Desc] : Array.Empty<Parameter>(),
        ];

    protected abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>
    /// What was done, with the settings that matter, as a paper's methods section would say it and without a full stop.
    /// Null for a step that only stores or draws.
    /// </summary>
    public abstract string? MethodsText(StepCall call);

    /// <summary>Refuses, before any work, parameters that do not go together or with the available values.</summary>
    public virtual void Check(StepCall call) { }

    /// <summary>The values that this call takes, for a step whose parameters change them.</summary>
    public virtual IReadOnlyList<ValueKind> TakesOf(StepCall call) => Takes;

    /// <summary>The name of the map that the input is, for a first step that reads the input as a map.</summary>
    public virtual string? InputMapOf(StepCall call) => null;

    /// <summary>Whether the call waits until there are tensors, and does not cause a fit before the volumes are corrected.</summary>
    public virtual bool WaitsForTensors(StepCall call) => false;

    /// <summary>The space that the call's transform leads to. Later results have its label in their names.</summary>
    public virtual Space? SpaceOf(StepCall call) => null;

    /// <summary>The b-value up to which it takes volumes as unweighted. The scans are then read with the same threshold.</summary>
    public virtual double? B0ThresholdOf(StepCall call) => null;

    /// <summary>Adds what this call implies about how the scans are read, such as the volumes to ignore.</summary>
    public virtual ReadingRules AdjustRules(StepCall call, ReadingRules rules) => rules;

    /// <summary>Every file that the call may write, apart from sidecars: see <see cref="OutputName"/>.</summary>
    public virtual IEnumerable<string> Writes(StepCall call) => [];

    /// <summary>The columns of cohort.tsv that are the call's only result, and that no other call may therefore fill.</summary>
    public virtual IEnumerable<string> ResultColumns(StepCall call) => [];

    /// <summary>The citations that apply to this call.</summary>
    public virtual IEnumerable<Citation> CitationsOf(StepCall call) => Citations;

    /// <summary>The call's work, in order. The stage in which each part runs follows from what it takes.</summary>
    public abstract IReadOnlyList<Part> Parts(StepCall call);
}

/// <summary>A step that consists of one part, which works on each scan.</summary>
internal abstract class ScanStep : Step
{
    /// <inheritdoc cref="ScanPart.IsExpensive"/>
    protected virtual bool IsExpensive => false;

    /// <inheritdoc cref="SinglePart.Cost"/>
    protected virtual Func<WorkSize, double>? Cost => null;

    public sealed override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new ScanPart(Plan, Run)
            {
                Takes = TakesOf(call),
                Gives = GivesOf(call),
                IsExpensive = IsExpensive,
                Cost = Cost,
                Facts = facts => FactsOf(call, facts),
            },
        ];

    /// <summary>Checks the step against one scan's headers, and returns the memory that it needs.</summary>
    public abstract Footprint Plan(StepPlan plan);

    public abstract void Run(StepContext context);

    /// <summary>The values that this call gives, for a step whose parameters change them.</summary>
    protected virtual IReadOnlyList<ValueKind> GivesOf(StepCall call) => Gives;

    /// <inheritdoc cref="SinglePart.Facts"/>
    protected virtual ValueFacts FactsOf(StepCall call, ValueFacts inherited) => inherited;
}
