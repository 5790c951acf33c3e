namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// An eigenvector has no sign of its own. Each coordinate gets the one with which it rises with the mean diffusivity.
/// </summary>
internal static class ModeSigns
{
    private const int Count = DiffusionModes.Count;

    /// <summary>
    /// Sums that add up over any split of the points: of each coordinate and of 1, then of those times the diffusivity.
    /// </summary>
    public static double[] Moments(ReadOnlySpan<GraphPoint> points, float[][] coordinates)
    {
        double[] sums = new double[2 * (Count + 1)];
        for (int k = 0; k <= Count; k++)
        {
            for (int i = 0; i < points.Length; i++)
            {
                double value = k < Count ? coordinates[k][i] : 1;
                sums[2 * k] += value;
                sums[2 * k + 1] += value * points[i].Diffusivity;
            }
        }

        return sums;
    }

    /// <summary>Negates each coordinate whose covariance, by those moments, is negative.</summary>
    public static void Apply(double[] moments, float[][] coordinates)
    {
        double meanDiffusivity = moments[^1] / moments[^2];
        for (int k = 0; k < Count; k++)
        {
            if (moments[2 * k + 1] < moments[2 * k] * meanDiffusivity)
                System.Numerics.Tensors.TensorPrimitives.Negate(coordinates[k], coordinates[k]);
        }
    }
}
