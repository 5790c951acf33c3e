using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tensors;

/// <summary>How a file's volumes become tensors in world axes and mm²/s.</summary>
/// <param name="ToWorld">
/// Order, frame and unit as one linear map: a row for each of xx xy xz yy yz zz, and a column per volume.
/// </param>
/// <param name="ConfidenceVolume">Where this volume is below one half, the voxel holds no tensor.</param>
/// <param name="Explanation">What was given, and what was inferred and why.</param>
internal sealed record TensorConvention(
    string Name,
    float[] ToWorld,
    int? ConfidenceVolume,
    string Explanation,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The axes in which the file has them.</summary>
    public TensorFrame Frame { get; init; }

    /// <summary>Whether the format or an unusual unit had to be inferred, which the user is then told.</summary>
    public bool Inferred { get; init; }

    /// <summary>Set for our own structure tensors: the size of a typical eigenvalue.</summary>
    public float? StructureUnit { get; init; }

    /// <summary>
    /// The matrix of D ↦ scale · R D Rᵀ, between two lists of components. A full matrix is made symmetric on the way.
    /// </summary>
    /// <param name="leading">How many volumes come before the first component.</param>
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
