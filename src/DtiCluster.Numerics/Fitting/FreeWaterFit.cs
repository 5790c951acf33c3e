using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Fits the free-water model, S = S0 [(1 − f) exp(−b gᵀ D g) + f exp(−b · 0.003 mm²/s)], by nonlinear least squares
/// (Hoy et al. 2014). Its one map is f.
/// </summary>
/// <remarks>
/// Where little tissue remains, D fits the noise floor and its FA is arbitrary. There, and where MD is implausible, the
/// fit is repeated with a prior that shrinks D towards an isotropic tensor of typical size. Finally, eigenvalues are
/// kept positive and no larger than the diffusivity of water.
/// </remarks>
internal sealed class FreeWaterFit(FitDesign design, FitMethod method) : ModelFit
{
    /// <summary>The unknowns are the tensor, S0 and f.</summary>
    public const int Parameters = 8;

    /// <summary>The diffusivity of free water at body temperature, in 0.001 mm²/s.</summary>
    public const float WaterDiffusivity = 3;

    // The mean magnitude of pure noise is √(π / 2) times its standard deviation.
    private const float NoiseFloor = 1.2533f;

    // The bounds on the tissue's MD, in 0.001 mm²/s. Beyond them, the tensor mimics the noise floor or water.
    private const float MinMeanDiffusivity = 0.25f;
    private const float MaxMeanDiffusivity = 2;

    // Above this f, the prior's standard deviation is PriorWidth · (1 − f) / (f − MaxUnregularisedFraction).
    private const float MaxUnregularisedFraction = 0.7f;
    private const float PriorWidth = 0.6f;

    // For a tensor whose MD is implausible, the prior starts at this weight per measurement, relative to the squared
    // tissue signal, and grows by this factor in each round.
    private const float InitialPenalty = 2e-4f;
    private const float PenaltyGrowth = 4;
    private const int MaxRounds = 10;

    private readonly bool robust = RobustWeights.Applies(method, design.Measurements, Parameters);

    public override int Unknowns => Parameters;

    public override int Maps => 1;

    public override void Fit(Slice signal, int voxels, Slice result) =>
        Simd.Run(new Kernel(design, robust, signal, voxels, result));

    private readonly struct Kernel(FitDesign design, bool robust, Slice signal, int voxels, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var scratch = new LaneScratch<T>(FreeWaterSolver<T>.Vectors(design));
            var solver = new FreeWaterSolver<T>(design, scratch.All);
            for (int first = 0; first < voxels; first += T.Count)
                FitVoxels(new VoxelSignal<T>(signal, first), ref solver);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void FitVoxels<T>(in VoxelSignal<T> samples, ref FreeWaterSolver<T> solver)
            where T : struct, ILanes<T>
        {
            solver.Start(samples);
            solver.Minimise(samples.Valid);
            for (int pass = 1; robust && pass < RobustWeights.Reweightings; pass++)
            {
                solver.Mixture.DownweightOutliers();
                solver.Minimise(samples.Valid);
            }

            T variance = T.Max(solver.Mixture.Misfit / (design.Measurements - Parameters), RobustWeights.MinVariance);
            Regularise(ref solver, variance, samples.Valid);
            T clamped = solver.ClampEigenvalues();

            // In pure CSF the noise floor is fitted as a few per cent of tissue, whose signal stays below that floor.
            T csf = solver.Mixture.MeanTissueSignal() < NoiseFloor * T.Sqrt(variance);
            T s0 = solver.Mixture.Tissue + solver.Mixture.Water;
            T squaredResidual = samples.Largest * samples.Largest * solver.Mixture.SquaredResidual();
            Store(result, samples.Voxels, solver.Tensor, samples.Largest * s0, squaredResidual);
            samples.Voxels.Write(result, Constrained, (csf | clamped | (solver.Penalty > 0f)) & 1f);
            samples.Voxels.Write(result, FirstMap, T.Select(csf, 1f, solver.Mixture.Water / s0));
        }

        /// <summary>Strengthens the prior in each lane until its estimate is plausible.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Regularise<T>(ref FreeWaterSolver<T> solver, T variance, T active)
            where T : struct, ILanes<T>
        {
            for (int round = 0; round < MaxRounds; round++)
            {
                T needed = T.Max(PenaltyForWater(solver, variance), PenaltyForTensor(solver, variance));
                active &= needed > 2f * solver.Penalty;
                if (!T.Any(active))
                    return;
                solver.Penalty = T.Select(active, needed, solver.Penalty);
                solver.Minimise(active);
            }
        }

        /// <summary>The noise variance over the prior's variance. It rises from 0, so the maps show no step.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static T PenaltyForWater<T>(in FreeWaterSolver<T> solver, T variance)
            where T : struct, ILanes<T>
        {
            T excess = solver.Mixture.Water - MaxUnregularisedFraction * (solver.Mixture.Water + solver.Mixture.Tissue);
            T precision = T.Max(excess, 0f) / (PriorWidth * solver.Mixture.Tissue);
            return variance * precision * precision;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private T PenaltyForTensor<T>(in FreeWaterSolver<T> solver, T variance)
            where T : struct, ILanes<T>
        {
            T md = Symmetric3<T>.Of(solver.Tensor).Trace / 3f;
            T implausible = (md < MinMeanDiffusivity) | (md > MaxMeanDiffusivity);
            T initial = T.Max(
                InitialPenalty * design.Measurements * solver.Mixture.Tissue * solver.Mixture.Tissue,
                variance
            );
            return implausible & T.Max(initial, PenaltyGrowth * solver.Penalty);
        }
    }
}
