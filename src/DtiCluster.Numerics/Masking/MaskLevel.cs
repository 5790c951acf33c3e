using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>Decides which values of a user's mask count as inside.</summary>
/// <param name="Cut">
/// Values above this threshold are inside. It is null for labels, where every non-zero value is.
/// </param>
internal readonly record struct MaskLevel(float? Cut)
{
    // A header's scale factor can leave integers with this much rounding error.
    private const float Rounding = 1e-3f;

    // Spline interpolation of a binary mask overshoots, but never to this value.
    private const float MaxFraction = 2;

    /// <summary>
    /// Chooses the threshold. Integers are labels. Fractions are probabilities or come from resampling, and are
    /// thresholded at half of 1, or at half of the plateau of a mask that held another value, such as 255.
    /// </summary>
    public static MaskLevel Of(IVolume image)
    {
        bool whole = true;
        float largest = 0;
        for (int z = 0; z < image.Shape.Depth; z++)
        {
            foreach (float value in image[z][0])
            {
                if (value == 0 || !float.IsFinite(value))
                    continue;
                whole &= Math.Abs(value - MathF.Round(value)) <= Rounding;
                largest = Math.Max(largest, value);
            }
        }

        return new(whole ? null : (largest > MaxFraction ? Plateau(image, largest) : 1) / 2);
    }

    /// <summary>Writes the binary mask of one slice.</summary>
    public void Apply(Slice values, Slice mask)
    {
        ReadOnlySpan<float> plane = values[0];
        Span<float> inside = mask[0];
        for (int voxel = 0; voxel < plane.Length; voxel++)
            inside[voxel] =
                float.IsFinite(plane[voxel])
                && (Cut is { } cut ? plane[voxel] > cut : Math.Abs(plane[voxel]) > Rounding)
                    ? 1
                    : 0;
    }

    /// <summary>
    /// The value that most of the high voxels share, or 1 if there is none, as in a brain-extracted image.
    /// </summary>
    private static float Plateau(IVolume image, float largest)
    {
        const float Flat = 0.02f;
        float[] high = Foreground.Sample(image, BitVolume.Above(image, largest / 2));
        float median = high.Length > 0 ? high[high.Length / 2] : 1;
        return 2 * high.Count(value => Math.Abs(value - median) <= Flat * median) > high.Length ? median : 1;
    }
}
