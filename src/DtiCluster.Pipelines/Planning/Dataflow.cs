using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Planning;

/// <summary>
/// Walks through a pipeline's steps, and connects each part to the latest values of the kinds that it takes. It inserts
/// the implied step for a missing value or a pending correction, and the parts that resample images into a new space.
/// </summary>
internal sealed class Dataflow
{
    private readonly List<StepCall> calls = [];
    private readonly List<Unit> units = [];
    private readonly CurrentValues current = new();
    private readonly Dictionary<string, CurrentValues.Snapshot> named = [];
    private readonly Queue<StepCall> waitingForTensors = [];

    /// <summary>Whether the input is diffusion data, and not a 3D image.</summary>
    private readonly bool canFit;

    public Dataflow(IReadOnlyList<StepCall> stated, bool canFit)
    {
        this.canFit = canFit;
        foreach (StepCall call in stated)
            Add(call);

        // The cohort's table describes an image of every scan.
        if (FirstImage is null || waitingForTensors.Count > 0)
            Require(Kinds.Tensors, stated[^1]);
        DropUnusedParts();
    }

    /// <summary>The steps in the order in which they run, including the implied ones.</summary>
    public IReadOnlyList<StepCall> Calls => calls;

    public IReadOnlyList<Unit> Units => units;

    /// <summary>The tensors or the map as they were fitted or read, which the cohort's table describes.</summary>
    public Artefact? FirstImage { get; private set; }

    private IEnumerable<ScheduledPart> Parts => units.SelectMany(unit => unit.Parts);

    private void Add(StepCall call)
    {
        if (canFit && current[Kinds.Tensors] is null && call.Step.WaitsForTensors(call))
        {
            waitingForTensors.Enqueue(call);
            return;
        }

        if (call.Optional(Step.From) is { } from)
            GoBackTo(named[from], call);
        if (canFit && call.Step.Takes.Contains(Kinds.Tensors))
            Require(Kinds.Tensors, call);
        ApplyCorrectionsFor(call);

        call.Available = current.Available;
        call.Step.Check(call);
        calls.Add(call);
        Space space = call.Step.SpaceOf(call)
            ?? (call.Step.Takes.Contains(Kinds.Tensors) ? call.Available.Space : Space.Native);
        foreach (Part part in call.Step.Parts(call))
            AddPart(call, part, space);

        if (call.Optional(Step.As) is { } name)
            named[name] = current.Save();
        while (current[Kinds.Tensors] is not null && waitingForTensors.TryDequeue(out StepCall? waiting))
            Add(waiting);
    }

    private void GoBackTo(CurrentValues.Snapshot saved, StepCall call)
    {
        Artefact[] route = current.RouteToFollow(saved);
        current.Restore(route is [] ? saved : current.Save() with { Images = saved.Images }, call);
        foreach (Artefact transform in route)
            Resample(saved.Images.Select(image => image.Kind).Where(kind => kind.IsImage), transform);
    }

    /// <summary>Pending corrections are applied before a step takes what they correct, unless it estimates another.</summary>
    private void ApplyCorrectionsFor(StepCall call)
    {
        foreach (
            ValueKind kind in current
                .Available.Corrections.Select(estimate => estimate.Corrects!)
                .Distinct()
                .Intersect(call.Step.Takes)
                .ToList()
        )
        {
            Step applying = StepCatalogue.ImpliedFor(kind)!;
            if (call.Step != applying && !call.Step.Gives.Any(given => given.Corrects == kind))
                Add(new StepCall(applying.Name, [], folder: ""));
        }
    }

    private void AddPart(StepCall call, Part part, Space space)
    {
        if (part is Loop loop)
            AddLoop(call, loop, space);
        else if (part is ScanPart { IsInNativeSpace: true } native && current.Route.Count > 0)
        {
            Connect(
                call,
                native,
                Space.Native,
                new(),
                native.Takes.Where(kind => kind.IsImage).ToDictionary(kind => kind, _ => FirstImage!)
            );
            foreach (Artefact transform in current.Route)
                Resample(native.Gives, transform);
        }
        else if (
            Connect(call, (SinglePart)part, space, new()).Outputs.Find(output => output.Kind == Kinds.Transform) is
            { } transform
        )
        {
            current.MoveTo(space, transform);
            Resample(current.Available.Images, transform);
        }
    }

    private void Resample(IEnumerable<ValueKind> images, Artefact transform)
    {
        StepCall mover = transform.Producer.Call;
        foreach (ValueKind image in images)
            Connect(
                mover,
                Resampling.PartFor(image),
                mover.Step.SpaceOf(mover)!,
                new(),
                new() { [Kinds.Transform] = transform }
            );
    }

    private void AddLoop(StepCall call, Loop loop, Space space)
    {
        var unit = new Unit { MaxRounds = loop.MaxRounds };
        ScheduledPart each = Connect(
            call,
            loop.EachScan,
            space,
            unit,
            optional: [.. loop.EachScan.Gives, .. loop.Cohort.Gives]
        );
        ScheduledPart cohort = Connect(call, loop.Cohort, space, unit, optional: loop.Cohort.Gives);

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

    /// <param name="chosen">Values to take in place of the current ones.</param>
    /// <param name="optional">The kinds that the part can do without.</param>
    private ScheduledPart Connect(
        StepCall call,
        SinglePart part,
        Space space,
        Unit unit,
        Dictionary<ValueKind, Artefact>? chosen = null,
        IReadOnlyList<ValueKind>? optional = null
    )
    {
        foreach (ValueKind kind in part.Takes.Except(optional ?? []))
            Require(kind, call);

        var scheduled = new ScheduledPart(call, part, LabelOf(call, part, unit))
        {
            Space = space.Label,
            SpaceReference = space.Reference,
        };
        foreach (ValueKind kind in part.Takes)
        {
            if ((chosen?.GetValueOrDefault(kind) ?? current[kind]) is { } input)
                scheduled.Inputs[kind] = input;
        }

        foreach (ValueKind kind in part.Gives)
        {
            int number = 1 + Parts.Count(earlier => earlier.Outputs.Exists(output => output.Kind.Name == kind.Name));
            scheduled.Outputs.Add(
                new(kind, number, scheduled, part.Facts(scheduled.Inputs.GetValueOrDefault(kind)?.Facts ?? new()))
            );
        }

        if (part.Gives.Contains(Kinds.Tensors) && !call.Step.Takes.Contains(Kinds.Tensors))
            current.StartAnew(call);
        scheduled.Outputs.ForEach(output => current.Set(output, call));
        FirstImage ??= scheduled
            .Outputs.OrderBy(output => output.Kind != Kinds.Tensors)
            .FirstOrDefault(output => output.Kind.IsImage);

        unit.Parts.Add(scheduled);
        if (unit.Parts.Count == 1)
            units.Add(unit);
        return scheduled;
    }

    private void Require(ValueKind kind, StepCall call)
    {
        if (canFit ? kind == Kinds.Anatomy : kind == Kinds.Volumes)
            throw call.Refusal(
                "it reads a different kind of image from the one that the pipeline starts with",
                "Make it the first step of a pipeline of its own."
            );
        if (current[kind] is not null || kind is IInputKind)
            return;
        if (kind == Kinds.Tensors && !canFit)
            throw call.Refusal(
                "it needs tensors, and the pipeline starts from a map",
                $"Start from diffusion-weighted scans or tensors, or name one of the maps here: {string.Join(", ", current.Available.Maps.Select(map => map.Info.Name))}."
            );
        if (StepCatalogue.ImpliedFor(kind) is { } implied)
        {
            Add(new StepCall(implied.Name, [], folder: ""));
            return;
        }

        throw current.OutdatedBy(kind) is { } change
            ? call.Refusal(
                $"'{change}' changes the {(kind.DerivedFrom ?? Kinds.Tensors).Name} after {kind.MadeBy} has run on them",
                $"Put it right after {kind.MadeBy}."
            )
            : call.Refusal($"it needs the result of {kind.MadeBy}", $"Put the step {kind.MadeBy} before it.");
    }

    /// <summary>An optional part stays if a later part takes its value, or if nothing else of its step would run.</summary>
    private void DropUnusedParts()
    {
        foreach (
            Unit unit in Enumerable
                .Reverse(units)
                .Where(unit => unit.Parts[0].Part is ScanPart { IsOptional: true })
                .ToList()
        )
        {
            ScheduledPart part = unit.Parts[0];
            if (
                !Parts.Any(other => other.Inputs.Values.Any(input => input.Producer == part))
                && Parts.Count(other => other.Call == part.Call) > 1
            )
                units.Remove(unit);
        }
    }

    /// <summary>Labels name items and their records, so they are unique among the cohort parts and among the loops.</summary>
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

    /// <summary>One part, or the two parts of a loop.</summary>
    internal sealed class Unit
    {
        public List<ScheduledPart> Parts { get; } = [];

        /// <summary>0 unless it is a loop.</summary>
        public int MaxRounds { get; init; }

        public bool IsLoop => MaxRounds > 0;
    }
}
