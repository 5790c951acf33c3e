using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Volumes;

/// <summary>
/// Linear arithmetic on whole planes, with results that depend only on the values. The runtime's TensorPrimitives split
/// their work by memory alignment, so their sums differ from run to run.
/// </summary>
internal static class Planes
{
    public static double Sum(ReadOnlySpan<float> values) => Simd.Run(new Summing(values)).Total;

    /// <summary>
    /// Computes Σ a · b. Short runs are summed in single precision and their totals in double, so accuracy does not
    /// degrade with length.
    /// </summary>
    public static double Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b) => Simd.Run(new Multiplying(a, b)).Total;

    /// <summary>sum += weight · values.</summary>
    public static void AddScaled(ReadOnlySpan<float> values, float weight, Span<float> sum) =>
        Simd.Run(new Adding(values, weight, sum));

    /// <summary>
    /// result = matrix · source in each voxel of the mask, with a row of the matrix per channel of the result.
    /// </summary>
    public static void Mix(Slice source, Slice mask, float[] matrix, Slice result) =>
        Voxelwise.Apply(mask, new Mixing(source, matrix, result));

    /// <summary>
    /// result = values / weight in each channel, inside the mask. The result may be the values themselves.
    /// </summary>
    public static void Normalise(Slice values, Slice weight, Slice mask, Slice result) =>
        Voxelwise.Apply(mask, new Normalising(values, weight, result));

    private ref struct Summing(ReadOnlySpan<float> values) : ILaneKernel
    {
        private readonly ReadOnlySpan<float> values = values;

        public double Total { get; private set; }

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            T sum = (T)0f;
            int i = 0;
            for (; i <= values.Length - T.Count; i += T.Count)
                sum += T.Load(values[i..]);
            Total = T.Sum(sum);
            foreach (float value in values[i..])
                Total += value;
        }
    }

    private ref struct Multiplying(ReadOnlySpan<float> a, ReadOnlySpan<float> b) : ILaneKernel
    {
        private const int RunLength = 256;

        private readonly ReadOnlySpan<float> a = a;
        private readonly ReadOnlySpan<float> b = b;

        public double Total { get; private set; }

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int i = 0;
            while (i <= a.Length - T.Count)
            {
                T sum = 0f;
                for (int last = Math.Min(i + RunLength, a.Length) - T.Count; i <= last; i += T.Count)
                    sum = T.MultiplyAdd(T.Load(a.Slice(i, T.Count)), T.Load(b.Slice(i, T.Count)), sum);
                Total += T.Sum(sum);
            }

            for (; i < a.Length; i++)
                Total += (double)a[i] * b[i];
        }
    }

    private readonly ref struct Adding(ReadOnlySpan<float> values, float weight, Span<float> sum) : ILaneKernel
    {
        private readonly ReadOnlySpan<float> values = values;
        private readonly Span<float> sum = sum;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int i = 0;
            for (T w = weight; i <= values.Length - T.Count; i += T.Count)
                T.MultiplyAdd(w, T.Load(values.Slice(i, T.Count)), T.Load(sum.Slice(i, T.Count)))
                    .Store(sum.Slice(i, T.Count));
            for (; i < values.Length; i++)
                sum[i] = float.MultiplyAddEstimate(weight, values[i], sum[i]);
        }
    }

    private readonly struct Mixing(Slice source, float[] matrix, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            for (int row = 0; row < result.Channels; row++)
            {
                T sum = 0f;
                for (int column = 0; column < source.Channels; column++)
                    sum = T.MultiplyAdd(matrix[row * source.Channels + column], at.Read(source, column), sum);
                at.Write(result, row, sum);
            }
        }
    }

    private readonly struct Normalising(Slice values, Slice weight, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T scale = LaneMath.Over(1f, at.Read(weight));
            for (int channel = 0; channel < result.Channels; channel++)
                at.Write(result, channel, scale * at.Read(values, channel));
        }
    }
}
