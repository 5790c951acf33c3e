using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tensors;

/// <summary>How a file's volumes become tensors in world axes and mm²/s.</summary>
/// <param name="ToWorld">
/// The linear map that converts order, frame and unit, with a row for each of xx xy xz yy yz zz and a column per
/// volume.
/// </param>
/// <param name="ConfidenceVolume">The index of a volume that is below 0.5 wherever a voxel has no tensor.</param>
/// <param name="Explanation">A sentence that says what was stated, and what was inferred and why.</param>
internal sealed record TensorConvention(
    string Name,
    float[] ToWorld,
    int? ConfidenceVolume,
    string Explanation,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The frame in which the file stores its tensors.</summary>
    public TensorFrame Frame { get; init; }

    /// <summary>Whether the format or an unusual unit was inferred, which is then reported to the user.</summary>
    public bool Inferred { get; init; }

    /// <summary>The typical eigenvalue, if the file holds structure tensors written by this program.</summary>
    public float? StructureUnit { get; init; }

    /// <summary>
    /// Builds the matrix of D ↦ scale · R D Rᵀ between two lists of components. A full matrix is also symmetrised.
    /// </summary>
    /// <param name="leading">The number of volumes before the first component.</param>
    public static float[] Map(
        (int Row, int Column)[] from,
        (int Row, int Column)[] to,
        Matrix3 r,
        double scale,
        int leading = 0
    )
    {
        int width = leading + from.Length;
        var map = new float[to.Length * width];
        foreach ((int row, (int i, int j)) in to.Index())
        {
            foreach ((int column, (int k, int l)) in from.Index())
            {
                double fraction = from.Contains((l, k)) ? 0.5 : 1;
                map[row * width + leading + column] = (float)(
                    scale * fraction * (r[i, k] * r[j, l] + r[i, l] * r[j, k])
                );
            }
        }
        return map;
    }
}
