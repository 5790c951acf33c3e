using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>
/// The values that are current where a step stands in its pipeline, with what is known about them before any scan is
/// read. A step asks this, and never looks for another step.
/// </summary>
/// <param name="Space">The space of all current images.</param>
internal sealed record AvailableValues(IReadOnlyDictionary<ValueKind, ValueFacts> Values, Space Space)
{
    /// <summary>The state before a pipeline's first step.</summary>
    public static AvailableValues None { get; } = new(new Dictionary<ValueKind, ValueFacts>(), Space.Native);

    /// <summary>The current maps that are values of their own, in the order of their names.</summary>
    public IEnumerable<MapKind> Maps =>
        Values.Keys.OfType<MapKind>().OrderBy(kind => kind.Name, StringComparer.Ordinal);

    /// <summary>The current scalar maps, and then the tensors.</summary>
    public IReadOnlyList<ValueKind> Images =>
        [.. Maps.Where(kind => kind.IsImage), .. Has(Kinds.Tensors) ? [Kinds.Tensors] : Array.Empty<ValueKind>()];

    /// <summary>The image whose mask stands for the scan's: the tensors, else a map named fa, else the first map.</summary>
    public ValueKind MainImage =>
        Has(Kinds.Tensors)
            ? Kinds.Tensors
            : Maps.Where(kind => kind.IsImage).OrderBy(kind => !kind.IsNamed("fa")).FirstOrDefault()
                ?? (ValueKind)Kinds.Tensors;

    /// <summary>The estimated corrections that have not been applied yet.</summary>
    public IEnumerable<ValueKind> Corrections => Values.Keys.Where(kind => kind.Corrects is not null);

    public bool Has(ValueKind kind) => Values.ContainsKey(kind);

    public ValueFacts FactsOf(ValueKind kind) => Values.GetValueOrDefault(kind) ?? new();
}

/// <summary>What is known about a value from the pipeline alone. A value inherits the facts of the one that it replaces.</summary>
internal sealed record ValueFacts
{
    /// <summary>The label of the model in the names of its files, as far as the pipeline determines it.</summary>
    public string Model { get; init; } = BidsModel.Tensor.Label;

    /// <summary>Whether these are smoothed tensors or a measure of them. Differences in orientation have then changed FA.</summary>
    public bool TensorsWereSmoothed { get; init; }

    /// <summary>The warning to give when the value is compared between scans, if it need not mean the same in each.</summary>
    public string? ComparisonWarning { get; init; }
}

/// <summary>The space that a scan's images are in.</summary>
/// <param name="Label">The space entity in file names, if a step has named one.</param>
/// <param name="IsNative">Whether the images still lie on the input's grid, unmoved.</param>
/// <param name="IsRegistered">Whether a registration has brought them here.</param>
internal sealed record Space(string? Label, bool IsNative, bool IsRegistered)
{
    /// <summary>The image that defines the space: a path that may hold placeholders, or a BIDS URI. Null if there is none.</summary>
    public string? Reference { get; init; }

    public static Space Native { get; } = new(null, IsNative: true, IsRegistered: false);
}
