using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>All that a running part can reach. Every worker group member has one, and they all make the same calls.</summary>
/// <param name="take">Gives a value of a kind that the part takes, or null if there is none.</param>
internal abstract class PartContext(
    StepCall call,
    SinglePart part,
    ItemFiles files,
    Findings findings,
    Func<ValueKind, object?> take
)
{
    private readonly Dictionary<ValueKind, object?> values = [];
    private readonly Dictionary<ValueKind, object> given = [];

    public StepCall Call => call;

    public ItemFiles Files => files;

    public Tiles Tiles => files.Tiles;

    public Findings Findings => findings;

    /// <summary>From 1 within a loop; otherwise 0.</summary>
    public required int Round { get; init; }

    public T Take<T>(ValueKind<T> kind)
        where T : class =>
        Find(kind) ?? throw new InvalidOperationException($"{call.Step.Name} has been given no {kind.Name}.");

    /// <summary>For a value that may be absent: a mask, or what the round before gave.</summary>
    public T? Find<T>(ValueKind<T> kind)
        where T : class
    {
        if (!values.TryGetValue(kind, out object? value))
            values[kind] = value = take(Declared(kind, part.Takes));
        return (T?)value;
    }

    /// <summary>From then on the part itself sees that value too.</summary>
    public void Give<T>(ValueKind<T> kind, T value)
        where T : class => values[kind] = given[Declared(kind, part.Gives)] = value;

    /// <summary>Gives a value that this step has changed or made, and adds the step to its history.</summary>
    public void Replace<T>(ValueKind<T> kind, T value)
        where T : GridValue => Give(kind, (T)(value with { History = [.. value.History, call.ToString()] }));

    /// <summary>For whoever ran the part.</summary>
    public object Given(ValueKind kind) =>
        given.GetValueOrDefault(kind) ?? throw new InvalidOperationException($"{call.Step.Name} gave no {kind.Name}.");

    /// <summary>Writes images on that value's grid, with its origin in their sidecars.</summary>
    public StepOutput OutputFor(GridValue origin)
    {
        bool madeHere = given.Values.Any(value => ReferenceEquals(value, origin));
        return new(
            files,
            origin,
            madeHere ? origin.History : [.. origin.History, call.ToString()],
            [.. call.Step.Writes(call)]
        );
    }

    private ValueKind Declared(ValueKind kind, IReadOnlyList<ValueKind> declared) =>
        declared.Contains(kind)
            ? kind
            : throw new InvalidOperationException($"{call.Step.Name} has not declared its use of {kind.Name}.");
}
