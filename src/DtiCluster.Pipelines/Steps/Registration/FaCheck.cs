using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>Tells an FA image from the other 3D images that are taken for templates, by the spread of its values.</summary>
internal static class FaCheck
{
    // A positive float's bits rise with it. Without the last 20 they count eighths of an octave.
    private const int DroppedBits = 20;
    private const int Bins = 1 << (31 - DroppedBits);

    /// <summary>FSL's templates are scaled by this.</summary>
    private const double WholeNumberScale = 10_000;

    // Where the 99th percentile of a brain's FA lies, from a newborn's to that of a fit with negative eigenvalues.
    private const double LeastHigh = 0.2;
    private const double MostHigh = 1.3;

    /// <summary>Most of a brain has low FA: the median is a quarter of the 99th percentile, and a half in our phantom. A masked T1's is three quarters.</summary>
    private const double MostMedian = 0.62;

    /// <summary>A brain fills about half of the tightest box around it, and four fifths of a slab.</summary>
    private const double MostFilled = 0.9;

    private const string NotT1 =
        "Registration needs an FA template, not a T1: FSL's FMRIB58_FA or HCP1065_FA, for instance.";

    /// <returns>Null if it can be FA.</returns>
    public static (string Cause, string Cure)? ProblemOf(Tiles tiles, Field image)
    {
        double[] counts = tiles.Sum(image.Shape.Depth, z => Histogram(image[z][0]));
        double positive = counts.Sum();
        if (positive == 0)
            return ("it has no positive value", ReferenceImage.Cure);
        if (counts.Max() == positive)
            return ("it is a mask, with nothing inside to register by", ReferenceImage.Cure);

        double high = Quantile(counts, 0.99);
        if (high is not (>= LeastHigh and <= MostHigh) && high / WholeNumberScale is not (>= LeastHigh and <= MostHigh))
            return (
                $"its values reach about {high:0.####}, and FA lies from 0 to 1, or to 10,000",
                $"{NotT1} If it is FA, scale it to 1."
            );
        if (positive > MostFilled * image.Shape.Voxels)
            return ("it is positive nearly everywhere, and FA is 0 around the brain", $"{NotT1} If it is FA, mask it.");
        return Quantile(counts, 0.5) > MostMedian * high
            ? ("most of it is bright, and most of a brain's FA is low", NotT1)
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
