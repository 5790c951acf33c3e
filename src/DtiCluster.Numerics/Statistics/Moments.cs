namespace DtiCluster.Numerics.Statistics;

/// <summary>The count, mean, scatter and range of some numbers. Parts combine without cancellation.</summary>
/// <param name="Scatter">The sum of squared deviations from the mean.</param>
internal readonly record struct Moments(long Count, double Mean, double Scatter, double Min, double Max)
{
    /// <summary>The sample standard deviation, with n − 1. It is NaN for fewer than two numbers.</summary>
    public double StandardDeviation => Count < 2 ? double.NaN : Math.Sqrt(Scatter / (Count - 1));

    public static Moments operator +(Moments a, Moments b)
    {
        if (a.Count == 0 || b.Count == 0)
            return a.Count == 0 ? b : a;
        double step = b.Mean - a.Mean;
        double fraction = (double)b.Count / (a.Count + b.Count);
        return new(
            a.Count + b.Count,
            a.Mean + fraction * step,
            a.Scatter + b.Scatter + a.Count * fraction * step * step,
            Math.Min(a.Min, b.Min),
            Math.Max(a.Max, b.Max)
        );
    }

    public static Moments Of(double value) => new(1, value, 0, value, value);

    /// <summary>The moments of a plane's values at some voxels.</summary>
    public static Moments Of(ReadOnlySpan<float> plane, ReadOnlySpan<int> voxels)
    {
        double sum = 0;
        double scatter = 0;
        double min = double.PositiveInfinity;
        double max = double.NegativeInfinity;
        foreach (int voxel in voxels)
        {
            sum = sum + plane[voxel];
            min = Math.Min(min, plane[voxel]);
            max = Math.Max(max, plane[voxel]);
        }
        double mean = sum / voxels.Length;
        foreach (int voxel in voxels)
            scatter += (plane[voxel] - mean) * (plane[voxel] - mean);
        return new(voxels.Length, mean, scatter, min, max);
    }
}
