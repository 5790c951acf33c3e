using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// The signal A e + B u that best matches the measurements for a given tissue tensor D. Here e = exp(−b gᵀ D g) is the
/// decay of tissue and u that of free water, and the amplitudes A, B ≥ 0 minimise Σ w (S − A e − B u)².
/// </summary>
internal ref struct FreeWaterMixture<T>
    where T : struct, ILanes<T>
{
    /// <summary>The amplitude A, relative to the largest sample.</summary>
    public T Tissue;

    /// <summary>The amplitude B, relative to the largest sample.</summary>
    public T Water;

    /// <summary>The weighted sum of the squared residuals.</summary>
    public T Misfit;

    // The bound on the logarithm of a decay, which keeps products of decays normal numbers.
    private const float MaxExponent = 15;

    // A is kept positive, because a step in D is divided by it.
    private const float MinTissue = 1e-4f;

    private readonly FitDesign design;
    private readonly Span<T> water;
    private readonly Span<T> samples;
    private readonly Span<T> weights;
    private readonly Span<T> decay;
    private readonly Span<T> weightedDecay;
    private readonly Span<T> residuals;
    private readonly Span<T> work;

    // The sums Σ w u² and Σ w u S, which change only with the weights.
    private T waterSquares;
    private T waterSignal;

    /// <param name="memory">Room for <see cref="Vectors"/> vectors.</param>
    public FreeWaterMixture(FitDesign design, Span<T> memory)
    {
        this.design = design;
        water = LaneScratch<T>.Take(ref memory, design.Measurements);
        samples = LaneScratch<T>.Take(ref memory, design.Measurements);
        weights = LaneScratch<T>.Take(ref memory, design.Measurements);
        decay = LaneScratch<T>.Take(ref memory, design.Measurements);
        weightedDecay = LaneScratch<T>.Take(ref memory, design.Measurements);
        residuals = LaneScratch<T>.Take(ref memory, design.Measurements);
        work = LaneScratch<T>.Take(ref memory, design.Measurements);
        for (int i = 0; i < water.Length; i++)
            water[i] = (float)Math.Exp(Math.Max(-design.BValues[i] * FreeWaterFit.WaterDiffusivity, -MaxExponent));
    }

    public readonly int Measurements => samples.Length;

    public static int Vectors(FitDesign design) => 7 * design.Measurements;

    /// <summary>Starts on new voxels, with equal weights.</summary>
    public void Start(scoped in VoxelSignal<T> signal)
    {
        signal.Normalise(samples);
        weights.Fill(1f);
        SumWater();
    }

    /// <summary>Recomputes the weights from the current residuals, so that outliers count less.</summary>
    public void DownweightOutliers()
    {
        weights.Fill(1f);
        RobustWeights.Apply(residuals, FreeWaterFit.Parameters, weights, work);
        SumWater();
    }

    /// <summary>Solves for the amplitudes and the residuals, given a tensor in the layout of <see cref="FitDesign"/>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Evaluate(scoped ReadOnlySpan<T> tensor)
    {
        design.Rows.Predict<T>(tensor, decay);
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
        ComputeResiduals();
    }

    /// <summary>
    /// Forms the normal equations of a step in (A δD, δA, δB). The first seven columns of the Jacobian are e X, so their
    /// equations are those of the tensor fit with the weights w e².
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public readonly void Linearise(scoped Span<T> normal, scoped Span<T> gradient)
    {
        Multiply(weightedDecay, decay, work);
        design.Normal.Form<T>(work, normal);

        // Where B is held at 0, its equation is decoupled from the others.
        Multiply(weightedDecay, water, work);
        design.Rows.Project<T>(work, normal[^FreeWaterFit.Parameters..]);
        foreach (ref T coupling in normal[^FreeWaterFit.Parameters..])
            coupling &= Water > 0f;
        normal[^1] = waterSquares;

        // B is optimal for the current D, so the right-hand side of its equation is 0.
        Multiply(weightedDecay, residuals, work);
        design.Rows.Project<T>(work, gradient);
        gradient[^1] = 0f;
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
    private void ComputeResiduals()
    {
        T misfit = 0f;
        for (int i = 0; i < samples.Length; i++)
        {
            T residual = residuals[i] = samples[i] - T.MultiplyAdd(Tissue, decay[i], Water * water[i]);
            T.AddProduct(ref misfit, weights[i] * residual, residual);
        }

        Misfit = misfit;
    }

    private static void Multiply(ReadOnlySpan<T> a, ReadOnlySpan<T> b, Span<T> products)
    {
        for (int i = 0; i < products.Length; i++)
            products[i] = a[i] * b[i];
    }
}
