using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>Separates the foreground of an MR image from its background by intensity.</summary>
internal static class Foreground
{
    // If the ratio of the classes' mean root intensities exceeds this, the image is a crop or phantom with no
    // background.
    private const double NoBackground = 0.6;

    private const int MaxSamples = 20_000;

    /// <summary>
    /// Otsu's threshold on the square root of the intensity, which stops bright CSF from forming a class of its own.
    /// </summary>
    public static float Threshold(IVolume image)
    {
        float[] sorted = Sample(image, null);
        double[] roots =
        [
            .. sorted.Select(value => Math.Sqrt(Math.Clamp(value, 0, Math.Max(sorted[sorted.Length * 99 / 100], 0)))),
        ];
        double total = roots.Sum();
        double below = 0;
        (double Separation, float Threshold) best = (0, 0);
        for (int dark = 1; dark < roots.Length; dark++)
        {
            below += roots[dark - 1];
            double darkMean = below / dark;
            double brightMean = (total - below) / (roots.Length - dark);
            double separation =
                (double)dark * (roots.Length - dark) * (brightMean - darkMean) * (brightMean - darkMean);
            if (separation > best.Separation && roots[dark] > roots[dark - 1])
                best = (separation, darkMean > NoBackground * brightMean ? 0 : (sorted[dark - 1] + sorted[dark]) / 2);
        }

        return best.Threshold;
    }

    /// <summary>
    /// A sorted, evenly spread sample of the finite values of an image, optionally within a set of voxels.
    /// </summary>
    public static float[] Sample(IVolume image, BitVolume? within)
    {
        // Steps of the golden ratio do not alias with rows or slices.
        var values = new List<float>();
        long voxels = image.Shape.Voxels;
        int width = image.Shape.Width;
        for (int i = 0; i < Math.Min(voxels, MaxSamples); i++)
        {
            long index = voxels <= MaxSamples ? i : (long)(i * 0.6180339887498949 % 1 * voxels);
            int z = (int)(index / image.Shape.SliceVoxels);
            int y = (int)(index % image.Shape.SliceVoxels / width);
            int x = (int)(index % width);
            float value = image[z].Row(0, y)[x];
            if (float.IsFinite(value) && (within is null || within[x, y, z]))
                values.Add(value);
        }

        values.Sort();
        return [.. values];
    }
}
