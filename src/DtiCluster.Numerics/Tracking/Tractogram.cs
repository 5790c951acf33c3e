using System.Numerics;

namespace DtiCluster.Numerics.Tracking;

/// <summary>Streamlines, each a run of points in world axes (RAS+) and mm.</summary>
internal sealed record Tractogram(IReadOnlyList<ReadOnlyMemory<Vector3>> Lines)
{
    /// <summary>What follows each line where several lie in one array.</summary>
    public static Vector3 EndOfLine => new(float.NaN);

    public long Points => Lines.Sum(line => (long)line.Length);

    /// <summary>The lines of such an array, in its memory.</summary>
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
