using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// Replaces the unmeasured samples of realigned volumes by their shell's prediction. In each voxel, the design is
/// fitted to the log signal with the sample weights w, and each sample becomes w · sample + (1 − w) · prediction.
/// </summary>
internal sealed class Replacement(ShellDesign design)
{
    /// <summary>
    /// The ridge penalty, in units of one volume's weight, which stabilises fits with few directions.
    /// </summary>
    public const float Ridge = 0.01f;

    /// <summary>
    /// The bounds of ln(prediction / mean), which few directions and much noise would leave unbounded.
    /// </summary>
    public const float MinLogRatio = -3;

    public const float MaxLogRatio = 1.5f;

    private readonly int unknowns = design.Terms.ColumnCount;
    private readonly float[] terms = Array.ConvertAll(design.Terms.ToRowMajorArray(), x => (float)x);

    /// <summary>Voxels whose weights add up to less than this are left unchanged.</summary>
    public float MinTotalWeight => unknowns - 0.25f;

    /// <summary>Replaces samples in place. Both slices have one channel for each volume of the shell.</summary>
    public void Apply(Slice volumes, Slice weights) => Simd.Run(new Kernel(this, volumes, weights));

    private readonly struct Kernel(Replacement of, Slice volumes, Slice weights) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int entries = Cholesky.Entries(of.unknowns);
            using var scratch = new LaneScratch<T>(entries + 2 * of.unknowns);
            Span<T> squares = scratch.All[..entries];
            Span<T> products = scratch.All.Slice(entries, of.unknowns);
            Span<T> row = scratch.All[^of.unknowns..];
            for (int first = 0; first < volumes.Voxels; first += T.Count)
            {
                (T total, T mean) = Mean<T>(first);
                T wanted = (total < volumes.Channels) & (total >= of.MinTotalWeight) & (mean > 0f);
                if (!T.Any(wanted))
                    continue;
                Accumulate(first, mean, squares, products);
                Cholesky.Factor(squares, of.unknowns);
                Cholesky.Solve(squares, products);
                for (int k = 0; k < volumes.Channels; k++)
                {
                    T weight = weights.Load<T>(k, first);
                    T missing = wanted & (weight < 1f);
                    if (!T.Any(missing))
                        continue;
                    T sample = volumes.Load<T>(k, first);
                    T predicted =
                        mean
                        * LaneMath.Exp(LaneMath.Clamp(Predict(k, squares, products, row), MinLogRatio, MaxLogRatio));
                    volumes.Store(k, first, T.Select(missing, predicted + weight * (sample - predicted), sample));
                }
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private (T Total, T Mean) Mean<T>(int first)
            where T : struct, ILanes<T>
        {
            T total = 0f;
            T sum = 0f;
            for (int k = 0; k < volumes.Channels; k++)
            {
                total += weights.Load<T>(k, first);
                T.AddProduct(ref sum, weights.Load<T>(k, first), volumes.Load<T>(k, first));
            }

            return (total, LaneMath.Over(sum, total));
        }

        /// <summary>Accumulates the normal equations for ln(sample / mean).</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Accumulate<T>(int first, T mean, Span<T> squares, Span<T> products)
            where T : struct, ILanes<T>
        {
            squares.Clear();
            products.Clear();
            for (int k = 0; k < volumes.Channels; k++)
            {
                T log = LaneMath.Log(T.Max(LaneMath.Over(volumes.Load<T>(k, first), mean), ShellEquations.MinSample));
                ReadOnlySpan<float> x = of.terms.AsSpan(k * of.unknowns, of.unknowns);
                for (int i = 0, next = 0; i < x.Length; i++)
                {
                    T weighted = x[i] * weights.Load<T>(k, first);
                    T.AddProduct(ref products[i], weighted, log);
                    for (int j = 0; j <= i; j++)
                        T.AddProduct(ref squares[next++], weighted, x[j]);
                }
            }

            for (int i = 1; i <= of.unknowns; i++)
                squares[Cholesky.Entries(i) - 1] += Ridge;
        }

        /// <summary>Predicts a volume's log ratio as xᵀ A⁻¹ b = (L⁻¹ x) · (L⁻¹ b).</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private T Predict<T>(int volume, Span<T> factor, Span<T> solved, Span<T> row)
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < row.Length; i++)
                row[i] = of.terms[volume * row.Length + i];
            Cholesky.Solve(factor, row);
            T sum = 0f;
            for (int i = 0; i < row.Length; i++)
                T.AddProduct(ref sum, row[i], solved[i]);
            return sum;
        }
    }
}
