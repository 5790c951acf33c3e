using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Planning;

/// <summary>
/// Goes through a pipeline's steps, and joins each part to the latest values of the kinds that it takes. Where one is
/// lacking, the step that is implied for it is put in, or else the pipeline is refused.
/// </summary>
internal sealed class Dataflow
{
    private readonly List<StepCall> calls = [];
    private readonly List<Unit> units = [];
    private readonly Dictionary<ValueKind, Artefact> current = [];
    private readonly Dictionary<ValueKind, StepCall> outdatedBy = [];
    private readonly Dictionary<string, Artefact> named = [];
    private string? space;

    public Dataflow(IReadOnlyList<StepCall> stated)
    {
        foreach (StepCall call in stated)
            Add(call);

        // The cohort's table describes every scan's tensors.
        if (!Parts.Any(part => part.Part.Gives.Contains(Kinds.Tensors)))
            Require(Kinds.Tensors, stated[^1]);
    }

    /// <summary>The steps as they run, the implied ones among them.</summary>
    public IReadOnlyList<StepCall> Calls => calls;

    public IReadOnlyList<Unit> Units => units;

    /// <summary>The current field at the pipeline's end.</summary>
    public Artefact? LastTensors => current.GetValueOrDefault(Kinds.Tensors);

    private IEnumerable<ScheduledPart> Parts => units.SelectMany(unit => unit.Parts);

    private void Add(StepCall call)
    {
        if (call.Optional(Step.From) is { } from)
            MakeCurrent(named[from], call);
        foreach (ValueKind kind in call.Step.Takes)
            Require(kind, call);
        calls.Add(call);
        space = call.Step.SpaceOf(call)
            ?? (call.Step.Takes.Contains(Kinds.Tensors) ? LastTensors!.Producer.Space : null);
        foreach (Part part in call.Step.Parts(call))
        {
            if (part is Loop loop)
                AddLoop(call, loop);
            else
                Join(call, (SinglePart)part, optional: [], new([], MostRounds: 0));
        }

        if (call.Optional(Step.As) is { } name)
            named[name] = current[Kinds.Tensors];
    }

    private void AddLoop(StepCall call, Loop loop)
    {
        var unit = new Unit([], loop.MostRounds);
        ScheduledPart each = Join(call, loop.EachScan, [.. loop.EachScan.Gives, .. loop.Cohort.Gives], unit);
        ScheduledPart cohort = Join(call, loop.Cohort, loop.Cohort.Gives, unit);
        foreach (
            Artefact output in each
                .Outputs.Concat(cohort.Outputs)
                .Where(output => each.Part.Takes.Contains(output.Kind))
        )
            each.Carried[output.Kind] = output;
        foreach (
            Artefact output in cohort.Outputs.Where(output =>
                cohort.Part.Takes.Except(each.Part.Gives).Contains(output.Kind)
            )
        )
            cohort.Carried[output.Kind] = output;
    }

    /// <param name="optional">The kinds that it can do without.</param>
    private ScheduledPart Join(StepCall call, SinglePart part, IReadOnlyList<ValueKind> optional, Unit unit)
    {
        foreach (ValueKind kind in part.Takes.Except(optional))
            Require(kind, call);
        var scheduled = new ScheduledPart(call, part, LabelOf(call, part, unit)) { Space = space };
        foreach (ValueKind kind in part.Takes.Where(current.ContainsKey))
            scheduled.Inputs[kind] = current[kind];
        foreach (ValueKind kind in part.Gives)
            scheduled.Outputs.Add(
                new(
                    kind,
                    1 + Parts.Count(earlier => earlier.Outputs.Exists(output => output.Kind.Name == kind.Name)),
                    scheduled
                )
            );

        // What is derived from the others comes last, so that they do not outdate it.
        foreach (Artefact output in scheduled.Outputs.OrderBy(output => part.Gives.Contains(output.Kind.DerivedFrom)))
            MakeCurrent(output, call);
        unit.Parts.Add(scheduled);
        if (unit.Parts.Count == 1)
            units.Add(unit);
        return scheduled;
    }

    private void Require(ValueKind kind, StepCall call)
    {
        if (current.ContainsKey(kind) || Kinds.IsInput(kind))
            return;
        if (StepCatalogue.ImpliedFor(kind) is { } implied)
        {
            Add(new StepCall(implied.Name, [], folder: ""));
            return;
        }

        throw outdatedBy.TryGetValue(kind, out StepCall? change)
            ? call.Refusal(
                $"'{change}' changes the {kind.DerivedFrom!.Name} after {kind.MadeBy} has run on them",
                $"Put it right after {kind.MadeBy}."
            )
            : call.Refusal($"it needs the result of {kind.MadeBy}", $"Put the step {kind.MadeBy} before it.");
    }

    private void MakeCurrent(Artefact artefact, StepCall by)
    {
        if (current.GetValueOrDefault(artefact.Kind) == artefact)
            return;
        Outdate(artefact.Kind, by);
        current[artefact.Kind] = artefact;
    }

    private void Outdate(ValueKind changed, StepCall by)
    {
        foreach (ValueKind derived in current.Keys.Where(kind => kind.DerivedFrom == changed).ToList())
        {
            current.Remove(derived);
            outdatedBy[derived] = by;
            Outdate(derived, by);
        }
    }

    /// <summary>
    /// Labels name items and their records, so they are unique among the cohort parts and among the loops.
    /// </summary>
    private string LabelOf(StepCall call, SinglePart part, Unit unit)
    {
        string plain = call.Step.Name + (call.Desc is { } desc ? $" desc={desc}" : "");
        HashSet<string> taken =
        [
            .. units
                .Where(other => other != unit && other.IsLoop == unit.IsLoop)
                .SelectMany(other => other.Parts)
                .Where(other => other.Part.GetType() == part.GetType())
                .Select(other => other.Label),
        ];
        return Enumerable
            .Range(1, taken.Count + 1)
            .Select(number => number == 1 ? plain : $"{plain} {number}")
            .First(label => !taken.Contains(label));
    }

    /// <summary>One part, or the two of a loop.</summary>
    internal sealed record Unit(List<ScheduledPart> Parts, int MostRounds)
    {
        public bool IsLoop => MostRounds > 0;
    }
}
