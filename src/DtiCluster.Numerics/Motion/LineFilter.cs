using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Motion;

/// <summary>A symmetric one-dimensional filter with downsampling and mirrored boundaries.</summary>
internal sealed record LineFilter(float[] Weights, int Step)
{
    // Each weight is 3.7 times smaller than the last, so those beyond this radius are below 2·10⁻⁵.
    private const int PrefilterRadius = 8;

    private const double GaussianReach = 2.5;

    /// <summary>
    /// The prefilter for cubic B-spline interpolation, whose weights are proportional to (√3 − 2)^|i|.
    /// </summary>
    public static LineFilter Interpolating { get; } =
        Normalised(PrefilterRadius, 1, i => Math.Pow(Math.Sqrt(3) - 2, Math.Abs(i)));

    public int Radius => Weights.Length / 2;

    /// <summary>A Gaussian filter whose standard deviation is given in samples.</summary>
    public static LineFilter Gaussian(double sigma, int step) =>
        Normalised((int)(GaussianReach * sigma + 0.5), step, i => Math.Exp(-0.5 * i * i / (sigma * sigma)));

    /// <summary>Maps any index into a line of the given length by mirroring at its ends.</summary>
    public static int Mirror(int index, int length)
    {
        if ((uint)index < (uint)length)
            return index;
        int period = Math.Max(2 * length - 2, 1);
        int within = Math.Abs(index) % period;
        return within < length ? within : period - within;
    }

    /// <summary>
    /// The length of a line after downsampling, which keeps the first sample and every step after it.
    /// </summary>
    public int Kept(int length) => (length + Step - 1) / Step;

    /// <summary>
    /// The index of the input sample that a tap reads for an output index, which may lie beyond the line.
    /// </summary>
    public int Source(int kept, int tap, int length) => Mirror(kept * Step + tap - Radius, length);

    /// <summary>Computes result[i] = Σ Weights[tap] · source[starts[tap] + i].</summary>
    public void Combine(ReadOnlySpan<float> source, ReadOnlySpan<int> starts, Span<float> result) =>
        Simd.Run(new Combining(Weights, source, starts, result));

    private static LineFilter Normalised(int radius, int step, Func<int, double> weight)
    {
        double[] weights = [.. Enumerable.Range(-radius, 2 * radius + 1).Select(weight)];
        double total = weights.Sum();
        return new(Array.ConvertAll(weights, w => (float)(w / total)), step);
    }

    private readonly ref struct Combining(
        float[] weights,
        ReadOnlySpan<float> source,
        ReadOnlySpan<int> starts,
        Span<float> result
    ) : ILaneKernel
    {
        private readonly ReadOnlySpan<float> source = source;
        private readonly ReadOnlySpan<int> starts = starts;
        private readonly Span<float> result = result;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            if (result.Length < 2 * T.Count)
            {
                OneByOne();
                return;
            }

            // Two vectors at a time hide the latency of the sums. The last two overlap those before them.
            ReadOnlySpan<float> samples = source;
            ReadOnlySpan<int> from = starts;
            ReadOnlySpan<float> factors = weights.AsSpan(0, from.Length);
            for (int next = 0; next < result.Length; next += 2 * T.Count)
            {
                int first = Math.Min(next, result.Length - 2 * T.Count);
                T left = 0f;
                T right = 0f;
                for (int tap = 0; tap < from.Length; tap++)
                {
                    ReadOnlySpan<float> pair = samples.Slice(from[tap] + first, 2 * T.Count);
                    T weight = factors[tap];
                    T.AddProduct(ref left, weight, T.Load(pair));
                    T.AddProduct(ref right, weight, T.Load(pair[T.Count..]));
                }

                left.Store(result[first..]);
                right.Store(result[(first + T.Count)..]);
            }
        }

        private void OneByOne()
        {
            for (int i = 0; i < result.Length; i++)
            {
                result[i] = 0;
                for (int tap = 0; tap < starts.Length; tap++)
                    result[i] += weights[tap] * source[starts[tap] + i];
            }
        }
    }
}
