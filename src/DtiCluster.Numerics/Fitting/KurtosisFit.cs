using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Fits the kurtosis model, ln S = ln S0 − b D(g) + b² MD² W(g) / 6 (Jensen et al. 2005), and enforces the
/// <see cref="KurtosisConstraints{T}"/> where the estimate violates them. Its maps are in the order of
/// <see cref="KurtosisMeasure"/>.
/// </summary>
internal sealed class KurtosisFit(FitDesign design, FitMethod method) : ModelFit
{
    // Tissue needs up to five reflections, and pure noise up to about ten.
    private const int MaxReflections = 30;

    // The constraints imply about this bound. It takes effect only in voxels of pure noise.
    private const float MaxKurtosis = 10;

    private const float NegligibleKurtosis = 1e-4f;

    public override int Unknowns => FitDesign.KurtosisUnknowns;

    public override int Maps => Enum.GetValues<KurtosisMeasure>().Length;

    public override void Fit(Slice signal, int voxels, Slice result) =>
        Simd.Run(new Kernel(design, method, signal, voxels, result));

    private readonly struct Kernel(FitDesign design, FitMethod method, Slice signal, int voxels, Slice result)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var scratch = new LaneScratch<T>(KurtosisConstraints<T>.Vectors + LogLinearSolver<T>.Vectors(design));
            Span<T> memory = scratch.All;
            var constraints = new KurtosisConstraints<T>(
                (float)design.BValues.Max(),
                LaneScratch<T>.Take(ref memory, KurtosisConstraints<T>.Vectors)
            );
            var solver = new LogLinearSolver<T>(design, method, memory);
            for (int first = 0; first < voxels; first += T.Count)
                FitVoxels(new VoxelSignal<T>(signal, first), solver, ref constraints);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void FitVoxels<T>(
            in VoxelSignal<T> samples,
            scoped in LogLinearSolver<T> solver,
            ref KurtosisConstraints<T> constraints
        )
            where T : struct, ILanes<T>
        {
            T weighted = solver.Solve(samples);
            T violated = samples.Valid & constraints.Check(solver.Beta);
            samples.Voxels.Write(result, Constrained, violated & 1f);
            Span<T> factor = T.Any(violated) ? solver.Factor(weighted) : default;
            for (int reflection = 0; reflection < MaxReflections && T.Any(violated); reflection++)
            {
                constraints.Reflect(solver.Beta, factor, violated);
                violated &= constraints.Check(solver.Beta);
            }

            Store(result, samples.Voxels, solver.Beta, solver.S0(samples), solver.SquaredResidual(samples));
            StoreMaps(samples.Voxels, constraints.Maps, solver.Beta[FitDesign.TensorUnknowns..]);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void StoreMaps<T>(in Voxels<T> at, in KurtosisMaps<T> maps, ReadOnlySpan<T> v)
            where T : struct, ILanes<T>
        {
            StoreMap(at, KurtosisMeasure.Mk, maps.Value(maps.Mean));
            StoreMap(at, KurtosisMeasure.Ak, maps.Value(maps.Axial));
            StoreMap(at, KurtosisMeasure.Rk, maps.Value(maps.Radial));
            StoreMap(at, KurtosisMeasure.Mkt, maps.Value(maps.TensorMean));

            // The anisotropy of a kurtosis tensor that is 0 but for rounding error is defined as 0.
            T significant = maps.Value(maps.TensorMean) > NegligibleKurtosis;
            StoreMap(at, KurtosisMeasure.Kfa, significant & Quartic.Anisotropy(v, 0.2f * maps.Even.Sum));
        }

        /// <summary>The constraints tolerate rounding error, which would leave a kurtosis of 0 slightly negative.</summary>
        private void StoreMap<T>(in Voxels<T> at, KurtosisMeasure measure, T value)
            where T : struct, ILanes<T> =>
            at.Write(result, FirstMap + (int)measure, (value > 0f) & T.Min(value, MaxKurtosis));
    }
}
