using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>Everything that a running part can reach. Every member of the worker group has one, and all make the same calls.</summary>
/// <param name="take">Returns a value of a kind that the part takes, or null if there is none.</param>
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

    /// <summary>The round, counted from 1 within a loop. Outside a loop it is 0.</summary>
    public required int Round { get; init; }

    public T Take<T>(ValueKind<T> kind)
        where T : class => (T)TakeAny(kind);

    /// <summary>Takes tensors or a map, for a part that treats them alike.</summary>
    public ImageValue TakeImage(ValueKind kind) => (ImageValue)TakeAny(kind);

    /// <summary>Takes a value that may be absent, such as a mask or what the previous round gave.</summary>
    public T? Find<T>(ValueKind<T> kind)
        where T : class => (T?)FindAny(kind);

    /// <summary>Gives a value to later parts. From then on the part itself takes that value too.</summary>
    public void Give<T>(ValueKind<T> kind, T value)
        where T : class => GiveAny(kind, value);

    /// <summary>Gives a value that this step has made or changed, and adds the step to its history.</summary>
    public void Replace<T>(ValueKind<T> kind, T value)
        where T : GridValue => GiveAny(kind, value with { History = [.. value.History, call.ToString()] });

    /// <inheritdoc cref="Replace"/>
    public void ReplaceImage(ValueKind kind, ImageValue image) =>
        GiveAny(kind, image with { History = [.. image.History, call.ToString()] });

    /// <summary>The value that the part has given, for the code that ran it.</summary>
    public object Given(ValueKind kind) =>
        given.GetValueOrDefault(kind) ?? throw new InvalidOperationException($"{call.Step.Name} gave no {kind.Name}.");

    /// <summary>Writes images on a value's grid, with its history and this step in their sidecars.</summary>
    public StepOutput OutputFor(GridValue origin) =>
        new(
            files,
            origin,
            origin.History is [.., var last] && last == call.ToString()
                ? origin.History
                : [.. origin.History, call.ToString()],
            [.. call.Step.Writes(call)]
        );

    private object TakeAny(ValueKind kind) =>
        FindAny(kind) ?? throw new InvalidOperationException($"{call.Step.Name} has been given no {kind.Name}.");

    private object? FindAny(ValueKind kind)
    {
        if (!values.TryGetValue(kind, out object? value))
            values[kind] = value = take(Declared(kind, part.Takes));
        return value;
    }

    private void GiveAny(ValueKind kind, object value) => values[kind] = given[Declared(kind, part.Gives)] = value;

    private ValueKind Declared(ValueKind kind, IReadOnlyList<ValueKind> declared) =>
        declared.Contains(kind)
            ? kind
            : throw new InvalidOperationException($"{call.Step.Name} has not declared its use of {kind.Name}.");
}
