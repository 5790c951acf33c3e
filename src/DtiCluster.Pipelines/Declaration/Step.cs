using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Running;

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

    /// <summary>
    /// What was done, as a paper's methods would say it, without a full stop. Null for a step that only stores or
    /// draws.
    /// </summary>
    public abstract string? MethodsText { get; }

    /// <summary>A use of the step, as on the command line.</summary>
    public abstract string Example { get; }

    public abstract StepEffects Effects { get; }

    /// <summary>The published sources of the method, in full.</summary>
    public virtual IReadOnlyList<string> Citations => [];

    /// <summary>
    /// The kind of image that this step turns into tensors. Null for a step that works on the current field.
    /// </summary>
    public virtual ScanKind? Reads => null;

    /// <summary>The step's own parameters, then those that follow from its effects.</summary>
    public IReadOnlyList<Parameter> AllParameters =>
        [
            .. Parameters,
            .. Reads is null ? [From] : Array.Empty<Parameter>(),
            .. Effects.HasFlag(StepEffects.MakesTensors) ? [As] : Array.Empty<Parameter>(),
            .. Effects.HasFlag(StepEffects.Writes) ? [Desc] : Array.Empty<Parameter>(),
        ];

    protected abstract IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>
    /// Refuses, before any work, parameters that do not go together or a step that lacks an earlier one.
    /// </summary>
    public virtual void Check(StepCall call, IReadOnlyList<StepCall> earlier) { }

    /// <summary>
    /// Whether it uses the last diffusion map. If that is the cohort's, the step waits for the scan's second pass.
    /// </summary>
    public virtual bool NeedsDiffusionMap(StepCall call) => false;

    /// <summary>Every file that the step may write, apart from sidecars: see <see cref="OutputName"/>.</summary>
    public virtual IEnumerable<string> Writes(StepCall call) => [];

    /// <summary>Checks the step against one scan's headers, and says what memory it needs.</summary>
    public abstract Footprint Plan(StepPlan plan);

    public abstract void Run(StepContext context);

    /// <summary>
    /// For a step that uses what another has left: that belongs to the field it was made from, which must still be the
    /// current one.
    /// </summary>
    protected static void CheckFollows(string maker, StepCall call, IReadOnlyList<StepCall> earlier)
    {
        if (!earlier.Any(other => other.Step.Name == maker))
            throw call.Refusal($"it needs the result of {maker}", $"Put the step {maker} before it.");
        if (
            earlier
                .Append(call)
                .Reverse()
                .TakeWhile(other => other.Step.Name != maker)
                .FirstOrDefault(other => other.Has(From) || other.Step.Effects.HasFlag(StepEffects.MakesTensors)) is
            { } change
        )
        {
            throw call.Refusal(
                $"'{change}' changes the tensors after {maker} has run on them",
                $"Put it right after {maker}."
            );
        }
    }
}

[Flags]
internal enum StepEffects
{
    None = 0,

    /// <summary>It replaces the current field.</summary>
    MakesTensors = 1,
    Writes = 2,
}

/// <summary>The bytes that a step needs at its peak, beyond the fields that exist when it starts.</summary>
/// <param name="Divided">What divides among the crew with the tiles, compressed output included.</param>
/// <param name="Each">What every member needs besides: halos, and gathered fields.</param>
/// <param name="Kept">The part of the divided bytes that is kept for later steps, apart from the new tensors.</param>
internal readonly record struct Footprint(long Divided, long Each = 0, long Kept = 0)
{
    /// <summary>Fields that every member gathers whole. A crew of one needs nothing more for them.</summary>
    public long Gathered { get; init; }
}
