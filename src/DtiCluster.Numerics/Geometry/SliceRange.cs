namespace DtiCluster.Numerics.Geometry;

/// <summary>The slices from Start up to, but without, End.</summary>
internal readonly record struct SliceRange(int Start, int End)
{
    public int Count => End - Start;

    public IEnumerable<int> Indices => Enumerable.Range(Start, Count);

    public bool Contains(int z) => z >= Start && z < End;

    /// <summary>
    /// With <paramref name="reach"/> more slices at each end, as far as the volume goes. Empty stays empty.
    /// </summary>
    public SliceRange Widened(int reach, int depth) =>
        Count == 0 ? this : new(Math.Max(Start - reach, 0), Math.Min(End + reach, depth));

    public override string ToString() => $"{Start}..{End}";
}
