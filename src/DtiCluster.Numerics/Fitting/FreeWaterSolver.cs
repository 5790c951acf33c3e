using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using static DtiCluster.Numerics.Fitting.FitDesign;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Minimises Σ w (S − A e − B u)² + μ |D − D₀|² over the tissue's tensor D and the amplitudes A, B ≥ 0, where
/// e = exp(−b gᵀ D g) is the decay of tissue and u that of free water. D takes Gauss–Newton steps, and the amplitudes
/// are solved exactly for each D (variable projection).
/// </summary>
internal ref struct FreeWaterSolver<T>
    where T : struct, ILanes<T>
{
    /// <summary>The amplitude A, relative to the largest sample.</summary>
    public T Tissue;

    /// <summary>The amplitude B, relative to the largest sample.</summary>
    public T Water;

    /// <summary>The weight μ of the prior.</summary>
    public T Penalty;

    /// <summary>The weighted sum of the squared residuals.</summary>
    public T Misfit;

    private const int Unknowns = FreeWaterFit.Parameters;
    private const int Triangle = Unknowns * (Unknowns + 1) / 2;

    // The diffusivity of free water at body temperature. All diffusivities are in 0.001 mm²/s.
    private const float WaterDiffusivity = 3;

    // The bound on the logarithm of a decay, which keeps products of decays normal numbers.
    private const float MaxExponent = 15;

    // D₀ is isotropic with this diffusivity, which is typical of brain tissue.
    private const float TypicalDiffusivity = 0.7f;

    // Tissue converges in five to ten iterations. Only voxels that will need the prior reach the limit.
    private const int MaxIterations = 24;

    // These bound the largest component of a step in D.
    private const float MaxStep = 0.5f;
    private const float ConvergedStep = 2e-4f;

    // A step that gains this fraction of the noise variance is a tenth of a standard error long, and is the last one.
    private const float ConvergedGain = 0.01f;

    // A is kept positive, because the step in D is divided by it.
    private const float MinTissue = 1e-4f;

    // This fraction is added to the diagonal of the normal equations, which are singular where tissue mimics water.
    private const float Damping = 1e-5f;

    private readonly FitDesign design;
    private readonly Span<T> water;
    private readonly Span<T> samples;
    private readonly Span<T> weights;
    private readonly Span<T> decay;
    private readonly Span<T> weightedDecay;
    private readonly Span<T> residuals;
    private readonly Span<T> work;
    private readonly Span<T> accepted;
    private readonly Span<T> step;
    private readonly Span<T> change;
    private readonly Span<T> normal;

    // The sums Σ w u² and Σ w u S, which change only with the weights.
    private T waterSquares;
    private T waterSignal;

    /// <param name="memory">Room for <see cref="Vectors"/> vectors.</param>
    public FreeWaterSolver(FitDesign design, Span<T> memory)
    {
        this.design = design;
        water = LaneScratch<T>.Take(ref memory, design.Measurements);
        samples = LaneScratch<T>.Take(ref memory, design.Measurements);
        weights = LaneScratch<T>.Take(ref memory, design.Measurements);
        decay = LaneScratch<T>.Take(ref memory, design.Measurements);
        weightedDecay = LaneScratch<T>.Take(ref memory, design.Measurements);
        residuals = LaneScratch<T>.Take(ref memory, design.Measurements);
        work = LaneScratch<T>.Take(ref memory, design.Measurements);
        Tensor = LaneScratch<T>.Take(ref memory, TensorUnknowns);
        accepted = LaneScratch<T>.Take(ref memory, 6);
        step = LaneScratch<T>.Take(ref memory, 6);
        change = LaneScratch<T>.Take(ref memory, Unknowns);
        normal = LaneScratch<T>.Take(ref memory, Triangle);
        for (int i = 0; i < water.Length; i++)
            water[i] = (float)Math.Exp(Math.Max(-design.BValues[i] * WaterDiffusivity, -MaxExponent));
    }

    /// <summary>The six components of D, followed by 0 in the place of ln S0.</summary>
    public Span<T> Tensor { get; }

    private static ReadOnlySpan<float> Prior => [TypicalDiffusivity, 0, 0, TypicalDiffusivity, 0, TypicalDiffusivity];

    private static ReadOnlySpan<float> Multiplicities => [1, 2, 2, 1, 2, 1];

    public static int Vectors(FitDesign design) => 7 * design.Measurements + TensorUnknowns + 12 + Unknowns + Triangle;

    /// <summary>Starts on new voxels, from D = D₀, with equal weights and no prior.</summary>
    public void Start(scoped in VoxelSignal<T> signal)
    {
        signal.Normalise(samples);
        weights.Fill(1f);
        SumWater();
        Penalty = 0f;
        Tensor[LogS0] = 0f;
        for (int k = 0; k < 6; k++)
            Tensor[k] = Prior[k];
    }

    /// <summary>Recomputes the weights from the current residuals, so that outliers count less.</summary>
    public void DownweightOutliers()
    {
        weights.Fill(1f);
        RobustWeights.Apply(residuals, Unknowns, weights, work);
        SumWater();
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
            T cost = Evaluate();
            T better = active & (cost <= lowest);
            lowest = T.Select(better, cost, lowest);
            T gain = SolveNormalEquations();
            T converged = better & (gain < ConvergedGain / samples.Length * Misfit);
            active = T.Select(converged, 0f, active & (Advance(better, active) > ConvergedStep));
        }

        // A step that has not been evaluated is discarded, unless it was the converged one.
        for (int k = 0; k < 6; k++)
            Tensor[k] = T.Select(active, accepted[k], Tensor[k]);
        Evaluate();
    }

    /// <summary>Clamps the eigenvalues of D and solves for the amplitudes again. Returns the lanes that changed.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T ClampEigenvalues()
    {
        static T Bound(T eigenvalue) => Clamp(eigenvalue, LogDomain.Floor, WaterDiffusivity);
        var tensor = Symmetric3<T>.Of(Tensor);
        var eigen = new Eigensystem<T>(tensor);
        T outside = (eigen.L3 < LogDomain.Floor) | (eigen.L1 > WaterDiffusivity);
        if (T.Any(outside))
        {
            Symmetric3<T> clamped = eigen.With(Bound(eigen.L1), Bound(eigen.L2), Bound(eigen.L3));
            Symmetric3<T>.Select(outside, clamped, tensor).Store(Tensor);
            Evaluate();
        }

        return outside;
    }

    /// <summary>The mean of the tissue's signal A e over the measurements.</summary>
    public readonly T MeanTissueSignal()
    {
        T sum = 0f;
        foreach (T e in decay)
            sum += e;
        return Tissue * sum / decay.Length;
    }

    /// <summary>The mean squared residual, without the weights.</summary>
    public readonly T SquaredResidual()
    {
        T squares = 0f;
        foreach (T residual in residuals)
            T.AddProduct(ref squares, residual, residual);
        return squares / samples.Length;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SumWater()
    {
        waterSquares = 0f;
        waterSignal = 0f;
        for (int i = 0; i < samples.Length; i++)
        {
            T.AddProduct(ref waterSquares, weights[i] * water[i], water[i]);
            T.AddProduct(ref waterSignal, weights[i] * water[i], samples[i]);
        }
    }

    /// <summary>Solves for the amplitudes at the current D, and returns the cost.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Evaluate()
    {
        design.Rows.Predict<T>(Tensor, decay);
        foreach (ref T exponent in decay)
            exponent = Exp(Clamp(exponent, -MaxExponent, MaxExponent));
        T squares = 0f;
        T overlap = 0f;
        T signal = 0f;
        for (int i = 0; i < decay.Length; i++)
        {
            T e = decay[i];
            T weighted = weightedDecay[i] = weights[i] * e;
            T.AddProduct(ref squares, weighted, e);
            T.AddProduct(ref overlap, weighted, water[i]);
            T.AddProduct(ref signal, weighted, samples[i]);
        }

        SolveAmplitudes(squares, overlap, signal);
        return Cost();
    }

    /// <summary>Non-negative least squares in A and B, given Σ w e², Σ w e u and Σ w e S.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SolveAmplitudes(T squares, T overlap, T signal)
    {
        T determinant = squares * waterSquares - overlap * overlap;
        T withWater = Over(signal * waterSquares - waterSignal * overlap, determinant);
        Tissue = T.Max(T.Min(withWater, signal / squares), MinTissue);
        Water = T.Max((waterSignal - Tissue * overlap) / waterSquares, 0f);
        Water &= withWater < signal / squares;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Cost()
    {
        T misfit = 0f;
        for (int i = 0; i < samples.Length; i++)
        {
            T residual = residuals[i] = samples[i] - T.MultiplyAdd(Tissue, decay[i], Water * water[i]);
            T.AddProduct(ref misfit, weights[i] * residual, residual);
        }

        Misfit = misfit;
        for (int k = 0; k < 6; k++)
            T.AddProduct(ref misfit, Multiplicities[k] * Penalty * (Tensor[k] - Prior[k]), Tensor[k] - Prior[k]);
        return misfit;
    }

    /// <summary>
    /// Solves for the Gauss–Newton step in (A δD, δA, δB), and returns the decrease in cost that it predicts. The first
    /// seven columns of the Jacobian are e X, so their normal equations are those of the tensor fit with weights w e².
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly T SolveNormalEquations()
    {
        Multiply(weightedDecay, decay, work);
        design.Normal.Form<T>(work, normal);

        // Where B is held at 0, its equation is decoupled from the others.
        Multiply(weightedDecay, water, work);
        design.Rows.Project<T>(work, normal[^Unknowns..]);
        foreach (ref T coupling in normal[^Unknowns..])
            coupling &= Water > 0f;
        normal[^1] = waterSquares;

        // B is optimal for the current D, so the right-hand side of its equation is 0.
        Multiply(weightedDecay, residuals, work);
        design.Rows.Project<T>(work, change);
        change[^1] = 0f;

        AddPriorAndDamping();
        change.CopyTo(work);
        T solved = PositiveDefinite.Solve(normal, change);
        T gain = 0f;
        for (int k = 0; k < 6; k++)
        {
            T.AddProduct(ref gain, work[k], change[k]);
            change[k] = solved & (change[k] / Tissue);
        }

        return gain;
    }

    private static void Multiply(ReadOnlySpan<T> a, ReadOnlySpan<T> b, Span<T> products)
    {
        for (int i = 0; i < products.Length; i++)
            products[i] = a[i] * b[i];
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
            T weight = Multiplicities[k] * Penalty / Tissue;
            diagonal += weight / Tissue;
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
