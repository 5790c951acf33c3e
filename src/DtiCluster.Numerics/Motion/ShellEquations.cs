using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The normal equations that register each volume of a shell to its prediction. The residual r is regressed on the
/// derivatives of the shell's mean m, f = (p × ∇m, ∇m, m, (∇m · phase) p), with respect to rotation, translation, gain
/// and shear. A voxel's weight is w = 1 / (residual variance + floor²)², which suppresses what the prediction cannot
/// explain, such as anisotropy, pulsation or dropout. All volumes share Σ w f fᵀ, and each has its own Σ w r f.
/// </summary>
/// <param name="Floor">The floor of the residuals' standard deviation, as a fraction of the typical signal.</param>
internal sealed record ShellEquations(Grid Grid, Vec3 Centre, Vec3 Phase, ShellDesign Design, float Floor)
{
    public const int Rotation = 0;
    public const int Shift = 3;
    public const int Gain = 6;
    public const int Shear = 7;
    public const int Unknowns = 10;

    /// <summary>Samples are raised to this fraction of their voxel's mean, so that they have a logarithm.</summary>
    public const float MinSample = 0.05f;

    public const float Tiny = 1e-6f;

    private readonly float[] terms = Array.ConvertAll(Design.Terms.ToRowMajorArray(), x => (float)x);
    private readonly float[] solver = Array.ConvertAll(Design.Solver.ToRowMajorArray(), x => (float)x);

    private int Volumes => Design.Terms.RowCount;

    /// <summary>Splits the sums into Σ w f fᵀ and a matrix with one row of Σ w r f for each volume.</summary>
    public static (Matrix<double> Squares, Matrix<double> Products) Unpack(double[] sums)
    {
        Matrix<double> all = Matrix<double>.Build.DenseOfRowMajor(sums.Length / Unknowns, Unknowns, sums);
        return (all.SubMatrix(0, Unknowns, 0, Unknowns), all.SubMatrix(Unknowns, all.RowCount - Unknowns, 0, Unknowns));
    }

    /// <summary>Sums the equations over slice z.</summary>
    /// <param name="means">The output of <see cref="ShellMean"/>, including the slices next to z.</param>
    public double[] Sum(Slice volumes, IVolume means, Slice mask, int z)
    {
        using var differences = new BorrowedSlice(mask.Width, mask.Height, 3);
        Differences.Add(means, z, ShellMean.Mean, 1, differences.Slice);
        double[] sums = new double[(Unknowns + Volumes) * Unknowns];
        Simd.Run(new Kernel(this, volumes, means[z], differences.Slice, mask, z, sums));
        return sums;
    }

    private readonly struct Kernel(
        ShellEquations of,
        Slice volumes,
        Slice means,
        Slice differences,
        Slice mask,
        int z,
        double[] sums
    ) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int rows = Unknowns + of.Volumes;
            using var scratch = new LaneScratch<T>(rows + rows * Unknowns);
            Span<T> factors = scratch.All[..rows];
            Span<T> effects = factors[..Unknowns];
            Span<T> residuals = factors[Unknowns..];
            Span<T> totals = scratch.All[rows..];
            totals.Clear();
            var coordinates = new GridCoordinates<T>(of.Grid, of.Centre);
            for (int first = 0; first < mask.Voxels; first += T.Count)
            {
                T inside = mask.Load<T>(0, first) > 0f;
                if (!T.Any(inside))
                    continue;
                T mean = means.Load<T>(ShellMean.Mean, first);
                T coverage = means.Load<T>(ShellMean.Coverage, first);
                T variance = Residuals(first, mean, residuals) / (coverage * of.Volumes);
                T spread = variance + of.Floor * of.Floor;
                T weight = inside & (1f / (spread * spread));
                Effects(coordinates.Position(mask, first, z), coordinates.Gradient(differences, first), mean, effects);
                Add(effects, effects, weight * coverage, totals);
                Add(residuals, effects, weight, totals[(Unknowns * Unknowns)..]);
            }

            for (int i = 0; i < sums.Length; i++)
                sums[i] = T.Sum(totals[i]);
        }

        /// <summary>Adds weight · rows ⊗ effects to the totals.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void Add<T>(Span<T> rows, Span<T> effects, T weight, Span<T> totals)
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < rows.Length; i++)
            {
                T factor = weight * rows[i];
                Span<T> row = totals.Slice(i * effects.Length, effects.Length);
                for (int j = 0; j < row.Length; j++)
                    T.AddProduct(ref row[j], factor, effects[j]);
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Effects<T>(in Vector3<T> position, in Vector3<T> gradient, T mean, Span<T> f)
            where T : struct, ILanes<T>
        {
            Vector3<T> rotation = position.Cross(gradient);
            Vector3<T> shear = gradient.Dot(Vector3<T>.Of(of.Phase)) * position;
            (f[Rotation], f[Rotation + 1], f[Rotation + 2]) = (rotation.X, rotation.Y, rotation.Z);
            (f[Shift], f[Shift + 1], f[Shift + 2]) = (gradient.X, gradient.Y, gradient.Z);
            f[Gain] = mean;
            (f[Shear], f[Shear + 1], f[Shear + 2]) = (shear.X, shear.Y, shear.Z);
        }

        /// <summary>Computes each volume's residual, and returns their sum of squares.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private T Residuals<T>(int first, T mean, Span<T> residuals)
            where T : struct, ILanes<T>
        {
            if (of.Design.IsTensor)
                Predict(first, T.Max(MinSample * mean, Tiny), residuals);
            else
                residuals.Fill(mean);

            T squares = 0f;
            for (int k = 0; k < residuals.Length; k++)
            {
                residuals[k] = volumes.Load<T>(k, first) - residuals[k];
                T.AddProduct(ref squares, residuals[k], residuals[k]);
            }

            return squares;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Predict<T>(int first, T minimum, Span<T> values)
            where T : struct, ILanes<T>
        {
            for (int k = 0; k < values.Length; k++)
                values[k] = LaneMath.Log(T.Max(volumes.Load<T>(k, first), minimum));

            TensorLanes<T> tensor = default;
            for (int term = 0; term < ShellDesign.TensorTerms; term++)
                tensor[term] = Dot(of.solver.AsSpan(term * values.Length), values);
            for (int k = 0; k < values.Length; k++)
                values[k] = LaneMath.Exp(Dot<T>(of.terms.AsSpan(k * ShellDesign.TensorTerms), tensor));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Dot<T>(ReadOnlySpan<float> factors, ReadOnlySpan<T> values)
            where T : struct, ILanes<T>
        {
            T sum = 0f;
            for (int i = 0; i < values.Length; i++)
                T.AddProduct(ref sum, factors[i], values[i]);
            return sum;
        }
    }

    [InlineArray(ShellDesign.TensorTerms)]
    private struct TensorLanes<T>
    {
        private T first;
    }
}
