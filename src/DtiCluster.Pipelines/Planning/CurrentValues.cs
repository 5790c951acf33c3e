using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Planning;

/// <summary>The latest value of each kind at one place in a pipeline, and the space that its images are in.</summary>
internal sealed class CurrentValues
{
    private readonly Dictionary<ValueKind, Artefact> values = [];
    private readonly Dictionary<ValueKind, StepCall> outdatedBy = [];
    private readonly Dictionary<Artefact, string> movedModels = [];
    private Space space = Space.Native;

    /// <summary>The transforms that lead from the native space to the current one.</summary>
    public IReadOnlyList<Artefact> Route { get; private set; } = [];

    public AvailableValues Available =>
        new(values.Values.ToDictionary(value => value.Kind, value => value.Facts), space);

    public Artefact? this[ValueKind kind] => values.GetValueOrDefault(kind);

    private IEnumerable<Artefact> Images =>
        values.Values.Where(value => value.Kind == Kinds.Tensors || value.Kind is MapKind);

    /// <summary>The step that outdated the last value of a kind by replacing what it was derived from, or null.</summary>
    public StepCall? OutdatedBy(ValueKind kind) => outdatedBy.GetValueOrDefault(kind);

    /// <summary>Makes a value current. What other steps derived from the value that it replaces is outdated.</summary>
    public void Set(Artefact value, StepCall by)
    {
        if (this[value.Kind] == value)
            return;

        OutdateDerived(value.Kind, by);
        values.Remove(value.Kind);
        values[value.Kind] = value;
    }

    public void MoveTo(Space target, Artefact transform)
    {
        space = target;
        movedModels[transform] = Available.FactsOf(Kinds.Tensors).Model;
        Route = [.. Route, transform];
    }

    /// <summary>Prepares for newly fitted tensors, which are in the native space and replace the measures kept of earlier ones.</summary>
    public void StartAnew(StepCall by)
    {
        Restore(new([], Space.Native, []), by);
        Outdate(value => value.Kind is MapKind { IsKeptMeasure: true }, by);
    }

    public Snapshot Save() => new([.. Images.OrderBy(image => image.Kind != Kinds.Tensors)], space, Route);

    /// <summary>Goes back to saved images. Other maps stay current only if they are in the same space.</summary>
    public void Restore(Snapshot saved, StepCall by)
    {
        if (!saved.Route.SequenceEqual(Route))
            Outdate(value => value.Kind is MapKind, by);
        if (saved.Images is [var tensors, ..] && tensors != this[Kinds.Tensors])
            Outdate(value => value.Kind is MapKind { IsKeptMeasure: true }, by);

        (space, Route) = (saved.Space, saved.Route);
        foreach (Artefact image in saved.Images)
            Set(image, by);
    }

    /// <summary>
    /// The transforms that saved images must follow to reach the current space. They follow if the scan has since been
    /// moved by the tensors of another model, so that one registration serves every model. Otherwise this is empty.
    /// </summary>
    public Artefact[] RouteToFollow(Snapshot saved)
    {
        Artefact[] rest = [.. Route.Skip(saved.Route.Count)];
        bool follows =
            saved.Route.Concat(rest).SequenceEqual(Route)
            && saved.Images is [var tensors, ..]
            && tensors.Kind == Kinds.Tensors
            && Array.TrueForAll(rest, transform => movedModels[transform] != tensors.Facts.Model);
        return follows ? rest : [];
    }

    private void OutdateDerived(ValueKind changed, StepCall by) =>
        Outdate(value => value.Kind.DerivedFrom == changed && value.Producer.Call != by, by);

    private void Outdate(Func<Artefact, bool> isOutdated, StepCall by)
    {
        foreach (Artefact value in values.Values.Where(isOutdated).ToList())
        {
            values.Remove(value.Kind);
            outdatedBy[value.Kind] = by;
            OutdateDerived(value.Kind, by);
        }
    }

    /// <summary>What as= names: the tensors, then the maps.</summary>
    internal sealed record Snapshot(Artefact[] Images, Space Space, IReadOnlyList<Artefact> Route);
}
