using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Fitting.FitDesign;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Fits the tensor by log-linear least squares (Basser et al. 1994), iteratively reweighted with the squared predicted
/// signal (Veraart et al. 2013). Each lane holds one voxel.
/// </summary>
/// <param name="robust">Whether outliers are downweighted, from the second reweighting on.</param>
internal sealed class TensorFit(FitDesign design, int reweightings, bool robust = false)
{
    /// <summary>The channel after the tensor's six: 1 where there is a fit.</summary>
    public const int Valid = 6;

    public const int S0 = 7;

    /// <summary>The mean over the measurements, of the signal itself and not its logarithm.</summary>
    public const int SquaredResidual = 8;
    public const int Channels = 9;

    public const int RobustReweightings = 10;

    public static TensorFit By(FitMethod method, FitDesign design) =>
        method switch
        {
            FitMethod.Ols => new(design, 0),
            FitMethod.Iwls => new(design, 3),
            FitMethod.Robust when design.Measurements >= RobustWeights.FewestMeasurements => new(
                design,
                RobustReweightings,
                robust: true
            ),
            _ => new(design, 1),
        };

    /// <summary>Fits the first voxels of a slice that has a channel per measurement.</summary>
    public void Fit(Slice signal, int voxels, Slice result) =>
        Simd.Run(new Kernel(design, reweightings, robust, signal, voxels, result));

    /// <summary>sums[k] = Σᵢ values[i] · table[i, k].</summary>
    private static void Project<T>(ReadOnlySpan<T> values, ReadOnlySpan<DesignRow> table, Span<T> sums)
        where T : struct, ILanes<T>
    {
        T s0 = 0f;
        T s1 = 0f;
        T s2 = 0f;
        T s3 = 0f;
        T s4 = 0f;
        T s5 = 0f;
        T s6 = 0f;
        table = table[..values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            ref readonly DesignRow row = ref table[i];
            T v = values[i];
            T.AddProduct(ref s0, v, row[0]);
            T.AddProduct(ref s1, v, row[1]);
            T.AddProduct(ref s2, v, row[2]);
            T.AddProduct(ref s3, v, row[3]);
            T.AddProduct(ref s4, v, row[4]);
            T.AddProduct(ref s5, v, row[5]);
            T.AddProduct(ref s6, v, row[6]);
        }

        sums[6] = s6;
        sums[5] = s5;
        sums[4] = s4;
        sums[3] = s3;
        sums[2] = s2;
        sums[1] = s1;
        sums[0] = s0;
    }

    /// <summary>predicted = X β; returns its largest entry.</summary>
    private static T Predict<T>(ReadOnlySpan<DesignRow> rows, ReadOnlySpan<T> beta, Span<T> predicted)
        where T : struct, ILanes<T>
    {
        T xx = beta[0];
        T xy = beta[1];
        T xz = beta[2];
        T yy = beta[3];
        T yz = beta[4];
        T zz = beta[5];
        T logS0 = beta[6];
        T largest = float.MinValue;
        for (int i = 0; i < predicted.Length; i++)
        {
            ref readonly DesignRow x = ref rows[i];
            T sum = T.MultiplyAdd(x[0], xx, T.MultiplyAdd(x[1], xy, T.MultiplyAdd(x[2], xz, logS0)));
            predicted[i] = sum = T.MultiplyAdd(x[3], yy, T.MultiplyAdd(x[4], yz, T.MultiplyAdd(x[5], zz, sum)));
            largest = T.Max(largest, sum);
        }

        return largest;
    }

    private readonly struct Kernel(
        FitDesign design,
        int reweightings,
        bool robust,
        Slice signal,
        int voxels,
        Slice result
    ) : ILaneKernel
    {
        private const int Triangle = Unknowns * (Unknowns + 1) / 2;

        // Times the largest sample. In fluid a reweighted fit can run away, and one voxel would then set the scan's SNR.
        private const float MostPredicted = 2;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int n = design.Measurements;
            using var scratch = new LaneScratch<T>(4 * n + 2 * Unknowns + Triangle);
            Span<T> y = scratch.All[..n];
            Span<T> beta = scratch.All.Slice(n, Unknowns);
            Span<T> work = scratch.All[(n + Unknowns)..];
            for (int first = 0; first < voxels; first += T.Count)
            {
                T valid = TakeLogarithms(first, y, out T largest);
                Project<T>(y, design.PseudoInverse, beta);
                for (int pass = 0; pass < reweightings; pass++)
                    Reweight(y, beta, work, robust && pass > 0);
                Store(first, valid, largest, beta, work[..n]);
            }
        }

        /// <summary>
        /// y = ln(S / largest S), a sample ≤ 0 being raised to the smallest positive one. Returns which voxels can be
        /// fitted.
        /// </summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private T TakeLogarithms<T>(int first, Span<T> y, out T largest)
            where T : struct, ILanes<T>
        {
            T smallest = float.MaxValue;
            T most = 0f;
            T valid = IsFinite<T>(0f);
            for (int i = 0; i < y.Length; i++)
            {
                T s = y[i] = signal.Load<T>(i, first);
                valid &= IsFinite(s);
                smallest = T.Min(smallest, T.Select(s > 0f, s, smallest));
                most = T.Max(most, s);
            }

            valid &= most > 0f;
            T scale = 1f / T.Max(most, 1e-37f);

            // In a signal that does not vary, rounding alone would give the tensor a shape.
            T varies = valid & (smallest < most);
            for (int i = 0; i < y.Length; i++)
                y[i] = varies & Log(T.Max(scale * T.Max(y[i], smallest), 1e-37f));
            largest = most;
            return valid;
        }

        /// <summary>
        /// β += (XᵀWX)⁻¹ XᵀW (y − Xβ). Solving for the change, not for β, keeps single precision accurate.
        /// </summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Reweight<T>(Span<T> y, Span<T> beta, Span<T> work, bool againstOutliers)
            where T : struct, ILanes<T>
        {
            int n = y.Length;
            Span<T> weights = work[..n];
            Span<T> residuals = work.Slice(n, n);
            Span<T> change = work.Slice(2 * n, Unknowns);
            Span<T> normal = work[^Triangle..];
            T largest = Predict<T>(design.Rows, beta, residuals);
            for (int i = 0; i < n; i++)
                weights[i] = Exp(2f * (residuals[i] - largest));
            if (againstOutliers)
                RobustWeights.Apply(y, residuals, weights, work.Slice(2 * n + Unknowns, n));
            for (int i = 0; i < n; i++)
                residuals[i] = weights[i] * (y[i] - residuals[i]);

            Project<T>(residuals, design.Rows, change);
            for (int part = 0; part < design.Products.Length; part++)
                Project<T>(weights, design.Products[part], normal[(part * Unknowns)..]);

            // Where the weights leave too few measurements to count, the last estimate stands.
            T solved = PositiveDefinite.Solve(normal, change);
            for (int k = 0; k < Unknowns; k++)
                beta[k] += solved & change[k];
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Store<T>(int first, T valid, T largest, Span<T> beta, Span<T> predicted)
            where T : struct, ILanes<T>
        {
            Predict<T>(design.Rows, beta, predicted);
            T squares = 0f;
            for (int i = 0; i < predicted.Length; i++)
            {
                T residual = signal.Load<T>(i, first) - largest * T.Min(Exp(predicted[i]), MostPredicted);
                T.AddProduct(ref squares, residual, residual);
            }

            for (int k = 0; k < 6; k++)
                result.Store(k, first, valid & (LogDomain.DiffusionUnit * beta[k]));
            result.Store(Valid, first, valid & 1f);
            result.Store(S0, first, valid & (largest * Exp(beta[6])));
            result.Store(SquaredResidual, first, valid & (squares / predicted.Length));
        }
    }
}
