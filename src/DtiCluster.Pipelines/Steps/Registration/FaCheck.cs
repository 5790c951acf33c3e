using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// Distinguishes an FA image from other 3D images that are mistaken for FA templates, by the distribution of its
/// values.
/// </summary>
internal static class FaCheck
{
    // The bit pattern of a positive float increases with its value. Dropping the lowest 20 bits gives bins of an eighth
    // of an octave.
    private const int DroppedBits = 20;
    private const int Bins = 1 << (31 - DroppedBits);

    /// <summary>The factor by which FSL's FA templates are scaled.</summary>
    private const double WholeNumberScale = 10_000;

    // The range of the 99th percentile of a brain's FA, from a newborn to a fit with negative eigenvalues.
    private const double MinHighPercentile = 0.2;
    private const double MaxHighPercentile = 1.3;

    /// <summary>
    /// The largest ratio of the median to the 99th percentile. It is about 0.25 for a brain's FA, 0.5 for the
    /// phantom's, and 0.75 for a masked T1.
    /// </summary>
    private const double MaxMedianRatio = 0.62;

    /// <summary>
    /// The largest fraction of positive voxels. A brain fills about half of its bounding box, and four fifths of a
    /// slab.
    /// </summary>
    private const double MaxFilledFraction = 0.9;

    private const string NotT1 =
        "Registration needs an FA template, not a T1: FSL's FMRIB58_FA or HCP1065_FA, for instance.";

    /// <returns>The reason why the image cannot be FA and how to fix it, or null if it can be.</returns>
    public static (string Cause, string Fix)? ProblemOf(Tiles tiles, Field image)
    {
        double[] counts = tiles.Sum(image.Shape.Depth, z => Histogram(image[z][0]));
        double positive = counts.Sum();
        if (positive == 0)
            return ("it has no positive value", ReferenceImage.Fix);
        if (counts.Max() == positive)
            return ("it is a mask, with no internal contrast to register to", ReferenceImage.Fix);

        double high = Quantile(counts, 0.99);
        if (
            high is not (>= MinHighPercentile and <= MaxHighPercentile)
            && high / WholeNumberScale is not (>= MinHighPercentile and <= MaxHighPercentile)
        )
            return (
                $"its values reach about {high:0.####}, but FA ranges from 0 to 1, or to 10,000 if scaled",
                $"{NotT1} If it is FA, scale it to 1."
            );
        if (positive > MaxFilledFraction * image.Shape.Voxels)
            return ("it is positive nearly everywhere, but FA is 0 around the brain", $"{NotT1} If it is FA, mask it.");
        return Quantile(counts, 0.5) > MaxMedianRatio * high
            ? ("most of it is bright, but most of a brain's FA is low", NotT1)
            : null;
    }

    private static double[] Histogram(ReadOnlySpan<float> values)
    {
        double[] counts = new double[Bins];
        foreach (float value in values)
        {
            if (value > 0)
                counts[BitConverter.SingleToInt32Bits(value) >> DroppedBits]++;
        }

        return counts;
    }

    private static double Quantile(double[] counts, double fraction)
    {
        double left = fraction * counts.Sum();
        int bin = 0;
        while ((left -= counts[bin]) > 0)
            bin++;
        return BitConverter.Int32BitsToSingle(bin << DroppedBits);
    }
}
