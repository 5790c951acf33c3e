namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// Fixes the arbitrary signs of the eigenvectors, so that each coordinate increases with mean diffusivity.
/// </summary>
internal static class ModeSigns
{
    private const int Count = DiffusionModes.Count;

    /// <summary>
    /// Computes moments that can be added across subsets of the points: for each coordinate and for the constant 1, its
    /// sum and the sum of its product with the diffusivity.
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

    /// <summary>Negates each coordinate whose covariance with the diffusivity is negative.</summary>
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
