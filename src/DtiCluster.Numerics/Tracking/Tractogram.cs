using System.Numerics;

namespace DtiCluster.Numerics.Tracking;

/// <summary>Streamlines, each a run of points in world axes (RAS+) and mm.</summary>
internal sealed record Tractogram(IReadOnlyList<ReadOnlyMemory<Vector3>> Lines)
{
    /// <summary>The terminator of each streamline when several are stored in one array.</summary>
    public static Vector3 EndOfLine => new(float.NaN);

    public long Points => Lines.Sum(line => (long)line.Length);

    /// <summary>Splits an array of terminated streamlines without copying it.</summary>
    public static IEnumerable<ReadOnlyMemory<Vector3>> Split(Vector3[] joined)
    {
        for (int start = 0, end = 0; end < joined.Length; end++)
        {
            if (!float.IsNaN(joined[end].X))
                continue;
            yield return joined.AsMemory(start..end);
            start = end + 1;
        }
    }
}
