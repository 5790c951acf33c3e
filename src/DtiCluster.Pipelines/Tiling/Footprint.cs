namespace DtiCluster.Pipelines.Tiling;

/// <summary>The bytes that a step needs at its peak, beyond the values that earlier steps have given.</summary>
/// <param name="Divided">
/// The bytes that are divided among the members with the tiles, including compressed output.
/// </param>
/// <param name="Each">The bytes that each member needs in addition: halos and gathered fields.</param>
internal readonly record struct Footprint(long Divided, long Each = 0)
{
    /// <summary>
    /// The bytes of fields that every member gathers in full. A single worker needs no extra memory for them.
    /// </summary>
    public long Gathered { get; init; }

    public static Footprint operator +(Footprint a, Footprint b) =>
        new(a.Divided + b.Divided, a.Each + b.Each) { Gathered = a.Gathered + b.Gathered };
}
