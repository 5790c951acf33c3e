namespace DtiCluster.Numerics.Geometry;

/// <summary>The slices from Start (inclusive) to End (exclusive).</summary>
internal readonly record struct SliceRange(int Start, int End)
{
    public int Count => End - Start;

    public IEnumerable<int> Indices => Enumerable.Range(Start, Count);

    public bool Contains(int z) => z >= Start && z < End;

    /// <summary>
    /// Extends the range by <paramref name="reach"/> slices at each end, clipped to the volume. An empty range stays
    /// empty.
    /// </summary>
    public SliceRange Widened(int reach, int depth) =>
        Count == 0 ? this : new(Math.Max(Start - reach, 0), Math.Min(End + reach, depth));

    public override string ToString() => $"{Start}..{End}";
}
