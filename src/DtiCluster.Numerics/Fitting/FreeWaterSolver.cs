using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using static DtiCluster.Numerics.Fitting.FitDesign;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Minimises the misfit of a <see cref="FreeWaterMixture{T}"/> plus the prior μ |D − D₀|², over the tissue's tensor D
/// in 0.001 mm²/s. D takes Gauss–Newton steps, and the amplitudes are solved exactly for each D (variable projection).
/// </summary>
internal ref struct FreeWaterSolver<T>
    where T : struct, ILanes<T>
{
    /// <summary>The amplitudes and residuals at the current D.</summary>
    public FreeWaterMixture<T> Mixture;

    /// <summary>The weight μ of the prior.</summary>
    public T Penalty;

    private const int Unknowns = FreeWaterFit.Parameters;
    private const int Triangle = Unknowns * (Unknowns + 1) / 2;

    // D₀ is isotropic with this diffusivity, which is typical of brain tissue.
    private const float TypicalDiffusivity = 0.7f;

    // The limit ends the search where too little tissue remains to determine D.
    private const int MaxIterations = 24;

    // These bound the largest component of a step in D.
    private const float MaxStep = 0.5f;
    private const float ConvergedStep = 2e-4f;

    // A step that gains this fraction of the noise variance is a tenth of a standard error long, and is the last one.
    private const float ConvergedGain = 0.01f;

    // This fraction is added to the diagonal of the normal equations, which are singular where tissue mimics water.
    private const float Damping = 1e-5f;

    private readonly Span<T> accepted;
    private readonly Span<T> step;
    private readonly Span<T> change;
    private readonly Span<T> gradient;
    private readonly Span<T> normal;

    /// <param name="memory">Room for <see cref="Vectors"/> vectors.</param>
    public FreeWaterSolver(FitDesign design, Span<T> memory)
    {
        Mixture = new(design, LaneScratch<T>.Take(ref memory, FreeWaterMixture<T>.Vectors(design)));
        Tensor = LaneScratch<T>.Take(ref memory, TensorUnknowns);
        accepted = LaneScratch<T>.Take(ref memory, 6);
        step = LaneScratch<T>.Take(ref memory, 6);
        change = LaneScratch<T>.Take(ref memory, Unknowns);
        gradient = LaneScratch<T>.Take(ref memory, Unknowns);
        normal = LaneScratch<T>.Take(ref memory, Triangle);
    }

    /// <summary>The six components of D, followed by 0 in the place of ln S0.</summary>
    public Span<T> Tensor { get; }

    private static ReadOnlySpan<float> Prior => [TypicalDiffusivity, 0, 0, TypicalDiffusivity, 0, TypicalDiffusivity];

    private static ReadOnlySpan<float> Multiplicities => [1, 2, 2, 1, 2, 1];

    public static int Vectors(FitDesign design) =>
        FreeWaterMixture<T>.Vectors(design) + TensorUnknowns + 2 * 6 + 2 * Unknowns + Triangle;

    /// <summary>Starts on new voxels, from D = D₀, with equal weights and no prior.</summary>
    public void Start(scoped in VoxelSignal<T> signal)
    {
        Mixture.Start(signal);
        Penalty = 0f;
        Tensor[LogS0] = 0f;
        for (int k = 0; k < 6; k++)
            Tensor[k] = Prior[k];
    }

    /// <summary>Iterates to convergence in the given lanes. The others, and those that have converged, do not change.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Minimise(T active)
    {
        T lowest = float.MaxValue;
        Tensor[..6].CopyTo(accepted);
        step.Clear();
        for (int iteration = 0; iteration < MaxIterations && T.Any(active); iteration++)
        {
            T cost = Cost();
            T better = active & (cost <= lowest);
            lowest = T.Select(better, cost, lowest);
            T gain = SolveNormalEquations();
            T converged = better & (gain < ConvergedGain / Mixture.Measurements * Mixture.Misfit);
            active = T.Select(converged, 0f, active & (Advance(better, active) > ConvergedStep));
        }

        // A step that has not been evaluated is discarded, unless it was the converged one.
        for (int k = 0; k < 6; k++)
            Tensor[k] = T.Select(active, accepted[k], Tensor[k]);
        Mixture.Evaluate(Tensor);
    }

    /// <summary>Clamps the eigenvalues of D and solves for the amplitudes again. Returns the lanes that changed.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T ClampEigenvalues()
    {
        static T Bound(T eigenvalue) => Clamp(eigenvalue, LogDomain.Floor, FreeWaterFit.WaterDiffusivity);
        var tensor = Symmetric3<T>.Of(Tensor);
        var eigen = new Eigensystem<T>(tensor);
        T outside = (eigen.L3 < LogDomain.Floor) | (eigen.L1 > FreeWaterFit.WaterDiffusivity);
        if (T.Any(outside))
        {
            Symmetric3<T> clamped = eigen.With(Bound(eigen.L1), Bound(eigen.L2), Bound(eigen.L3));
            Symmetric3<T>.Select(outside, clamped, tensor).Store(Tensor);
            Mixture.Evaluate(Tensor);
        }

        return outside;
    }

    /// <summary>Solves for the amplitudes at the current D, and returns the cost.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Cost()
    {
        Mixture.Evaluate(Tensor);
        T cost = Mixture.Misfit;
        for (int k = 0; k < 6; k++)
            T.AddProduct(ref cost, Multiplicities[k] * Penalty * (Tensor[k] - Prior[k]), Tensor[k] - Prior[k]);
        return cost;
    }

    /// <summary>Solves for the Gauss–Newton step in D, and returns the decrease in cost that it predicts.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly T SolveNormalEquations()
    {
        Mixture.Linearise(normal, change);
        AddPriorAndDamping();
        change.CopyTo(gradient);
        T solved = PositiveDefinite.Solve(normal, change);
        T gain = 0f;
        for (int k = 0; k < 6; k++)
        {
            T.AddProduct(ref gain, gradient[k], change[k]);
            change[k] = solved & (change[k] / Mixture.Tissue);
        }

        return gain;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly void AddPriorAndDamping()
    {
        for (int k = 0; k < Unknowns; k++)
        {
            ref T diagonal = ref normal[k * (k + 3) / 2];
            diagonal *= 1 + Damping;
            if (k >= 6)
                continue;
            T weight = Multiplicities[k] * Penalty / Mixture.Tissue;
            diagonal += weight / Mixture.Tissue;
            change[k] += weight * (Prior[k] - Tensor[k]);
        }
    }

    /// <summary>
    /// Where the cost fell, accepts D and takes the new step. Elsewhere it retries a quarter of the previous step.
    /// Returns the size of the step.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly T Advance(T better, T active)
    {
        T shortening = MaxStep / T.Max(Symmetric3<T>.Of(change).LargestMagnitude, MaxStep);
        for (int k = 0; k < 6; k++)
        {
            accepted[k] = T.Select(better, Tensor[k], accepted[k]);
            step[k] = T.Select(better, shortening * change[k], 0.25f * step[k]);
            Tensor[k] = T.Select(active, accepted[k] + step[k], Tensor[k]);
        }

        return Symmetric3<T>.Of(step).LargestMagnitude;
    }
}
