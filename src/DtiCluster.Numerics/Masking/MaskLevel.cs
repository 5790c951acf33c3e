using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>Decides which values of a user's mask are inside.</summary>
/// <param name="Cut">Values above this are inside. Null for labels, of which all but 0 are.</param>
internal readonly record struct MaskLevel(float? Cut)
{
    // Scaling in a header leaves whole numbers this far off.
    private const float Rounding = 1e-3f;

    // Splines overshoot, but never to this.
    private const float MaxFraction = 2;

    /// <summary>
    /// Whole numbers are labels. Fractions come from resampling or are probabilities, and are cut at a half: of 1, or
    /// of the plateau of a mask that held 255, say.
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

    /// <summary>Fills a mask of zeros.</summary>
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
    /// The value that most of the high voxels have. 1 if there is none, as in a brain-extracted image.
    /// </summary>
    private static float Plateau(IVolume image, float largest)
    {
        const float Flat = 0.02f;
        float[] high = Foreground.Sample(image, BitVolume.Above(image, largest / 2));
        float median = high.Length > 0 ? high[high.Length / 2] : 1;
        return 2 * high.Count(value => Math.Abs(value - median) <= Flat * median) > high.Length ? median : 1;
    }
}
