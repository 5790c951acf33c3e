using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A step of a pipeline. Every class that derives from this is in the <see cref="StepCatalogue"/>.</summary>
internal abstract class Step
{
    public static readonly Parameter<string> From = Parameter.Label(
        "from",
        "Go back to the field that an earlier step named with as=."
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

    /// <summary>One sentence.</summary>
    public abstract string Summary { get; }

    /// <summary>When to use it, and what it costs.</summary>
    public abstract string Advice { get; }

    /// <summary>A use of the step, as on the command line.</summary>
    public abstract string Example { get; }

    /// <summary>The values that it needs from earlier steps or from the input.</summary>
    public virtual IReadOnlyList<ValueKind> Takes => [Kinds.Tensors];

    /// <summary>The values that it hands on to later steps, each in place of the last of its kind.</summary>
    public virtual IReadOnlyList<ValueKind> Gives => [];

    /// <summary>Whether it writes files, and so takes desc=.</summary>
    public virtual bool WritesFiles => false;

    /// <summary>The columns of cohort.tsv that it measures, and that a cohort's steps may ask for.</summary>
    public virtual IReadOnlyList<string> MeasuredColumns => [];

    /// <summary>Whether it is put in, with its defaults, where a pipeline lacks what it gives.</summary>
    public virtual bool IsImplied => false;

    /// <summary>The published sources of the method.</summary>
    public virtual IReadOnlyList<Citation> Citations => [];

    /// <summary>The step's own parameters, then those that follow from what it takes, gives and writes.</summary>
    public IReadOnlyList<Parameter> AllParameters =>
        [
            .. Parameters,
            .. Takes.Contains(Kinds.Tensors) ? [From] : Array.Empty<Parameter>(),
            .. Gives.Contains(Kinds.Tensors) ? [As] : Array.Empty<Parameter>(),
            .. WritesFiles ? [Desc] : Array.Empty<Parameter>(),
        ];

    protected abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>
    /// What was done, with the settings that matter, as a paper's methods would say it and without a full stop. Null
    /// for a step that only stores or draws.
    /// </summary>
    public abstract string? MethodsText(StepCall call);

    /// <summary>
    /// Refuses, before any work, parameters or steps that do not go together.
    /// </summary>
    public virtual void Check(StepCall call, IReadOnlyList<StepCall> earlier) { }

    /// <summary>
    /// The label of the space into which it moves the tensors, which later results then have in their names.
    /// </summary>
    public virtual string? SpaceOf(StepCall call) => null;

    /// <summary>
    /// The b-value up to which it takes volumes as unweighted, which then holds for reading the scans too.
    /// </summary>
    public virtual double? B0ThresholdOf(StepCall call) => null;

    /// <summary>Every file that the step may write, apart from sidecars: see <see cref="OutputName"/>.</summary>
    public virtual IEnumerable<string> Writes(StepCall call) => [];

    /// <summary>Those of its citations that bear on this call.</summary>
    public virtual IEnumerable<Citation> CitationsOf(StepCall call) => Citations;

    /// <summary>Its work, in order. Which stage each part runs in follows from what it takes.</summary>
    public abstract IReadOnlyList<Part> Parts(StepCall call);
}

/// <summary>A step that is one piece of work on each scan.</summary>
internal abstract class ScanStep : Step
{
    public sealed override IReadOnlyList<Part> Parts(StepCall call) =>
        [new ScanPart(Plan, Run) { Takes = [.. Takes, .. AlsoTakes(call)], Gives = Gives }];

    /// <summary>Checks the step against one scan's headers, and says what memory it needs.</summary>
    public abstract Footprint Plan(StepPlan plan);

    public abstract void Run(StepContext context);

    /// <summary>The values that it needs only with these parameters.</summary>
    protected virtual IEnumerable<ValueKind> AlsoTakes(StepCall call) => [];
}
