using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Values;

/// <summary>A kind of value that steps take and give, such as tensors or streamlines.</summary>
/// <param name="name">In lower case with hyphens, since it is part of the names of caches.</param>
internal abstract class ValueKind(string name)
{
    public string Name => name;

    /// <summary>Whether its values are <see cref="ImageValue"/>s that belong to the scan's current space.</summary>
    public bool IsImage { get; init; }

    /// <summary>A value of this kind is outdated when another step replaces the value of that kind.</summary>
    public ValueKind? DerivedFrom { get; init; }

    /// <summary>
    /// For an estimated correction, the kind of value that it corrects. Estimates accumulate, and an implied step applies
    /// them all at once before any other step takes that value.
    /// </summary>
    public ValueKind? Corrects { get; init; }

    /// <summary>The step to recommend when a pipeline lacks such a value.</summary>
    public string? MadeBy { get; init; }

    /// <summary>For a value of the cohort, the warning for a scan whose earlier results are recomputed because it changed.</summary>
    public string? ChangeWarning { get; init; }

    /// <summary>A value's size in bytes over the whole worker group, given its grid's shape and the scan's volume count.</summary>
    public Func<Shape, int, long> Size { get; init; } = (_, _) => 0;

    /// <summary>Null for a value that cannot be stored, and so cannot pass from one stage to another.</summary>
    public abstract ICacheFormat? Cache { get; }
}

internal class ValueKind<T>(string name, CacheFormat<T>? cache = null) : ValueKind(name)
    where T : class
{
    public override ICacheFormat? Cache => cache;
}
