namespace DtiCluster.Pipelines.Tiling;

/// <summary>The bytes that a step needs at its peak, beyond the values that earlier steps have given.</summary>
/// <param name="Divided">What divides among the worker group with the tiles, compressed output included.</param>
/// <param name="Each">What every member needs besides: halos, and gathered fields.</param>
internal readonly record struct Footprint(long Divided, long Each = 0)
{
    /// <summary>Fields that every member gathers whole. A worker group of one needs nothing more for them.</summary>
    public long Gathered { get; init; }

    public static Footprint operator +(Footprint a, Footprint b) =>
        new(a.Divided + b.Divided, a.Each + b.Each) { Gathered = a.Gathered + b.Gathered };
}
