using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Least squares on the log signal (Basser et al. 1994), iteratively reweighted with the squared predicted signal
/// (Veraart et al. 2013). The tensor and kurtosis fits differ only in its design.
/// </summary>
internal readonly ref struct LogLinearSolver<T>
    where T : struct, ILanes<T>
{
    private readonly FitDesign design;
    private readonly int reweightings;
    private readonly bool robust;
    private readonly Span<T> y;
    private readonly Span<T> weights;
    private readonly Span<T> predicted;
    private readonly Span<T> work;
    private readonly Span<T> change;
    private readonly Span<T> normal;

    /// <param name="memory">Room for <see cref="Vectors"/> vectors.</param>
    public LogLinearSolver(FitDesign design, FitMethod method, Span<T> memory)
    {
        this.design = design;
        robust = RobustWeights.Applies(method, design.Measurements, design.Unknowns);
        reweightings = method switch
        {
            FitMethod.Ols => 0,
            FitMethod.Iwls => 3,
            _ => robust ? RobustWeights.Reweightings : 1,
        };
        y = LaneScratch<T>.Take(ref memory, design.Measurements);
        weights = LaneScratch<T>.Take(ref memory, design.Measurements);
        predicted = LaneScratch<T>.Take(ref memory, design.Measurements);
        work = LaneScratch<T>.Take(ref memory, design.Measurements);
        Beta = LaneScratch<T>.Take(ref memory, design.Rows.PaddedColumns);
        change = LaneScratch<T>.Take(ref memory, design.Rows.PaddedColumns);
        normal = LaneScratch<T>.Take(ref memory, design.Normal.Length);
    }

    /// <summary>The coefficients β, with S0 relative to the largest sample.</summary>
    public Span<T> Beta { get; }

    public static int Vectors(FitDesign design) =>
        4 * design.Measurements + 2 * design.Rows.PaddedColumns + design.Normal.Length;

    /// <summary>Estimates β. Returns the lanes in which the last reweighting succeeded.</summary>
    public T Solve(in VoxelSignal<T> signal)
    {
        signal.TakeLogarithms(y);
        design.PseudoInverse.Project<T>(y, Beta);
        T weighted = 0f;
        for (int pass = 0; pass < reweightings; pass++)
            weighted = Reweight(robust && pass > 0);
        return weighted;
    }

    /// <summary>Returns the Cholesky factor of XᵀWX, with W = I in the lanes whose estimate is not weighted.</summary>
    /// <param name="weighted">The result of <see cref="Solve"/>.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Span<T> Factor(T weighted)
    {
        if (T.Any(T.Select(weighted, 0f, 1f) > 0f))
        {
            for (int i = 0; i < weights.Length; i++)
                weights[i] = T.Select(weighted, weights[i], 1f);
            design.Normal.Form<T>(weights, normal);
            PositiveDefinite.Solve(normal, change[..design.Unknowns]);
        }

        return normal;
    }

    public T S0(in VoxelSignal<T> signal) => signal.Largest * Exp(Beta[FitDesign.LogS0]);

    public T SquaredResidual(in VoxelSignal<T> signal)
    {
        design.Rows.Predict<T>(Beta, predicted);
        return signal.SquaredResidual(predicted);
    }

    /// <summary>
    /// Updates β += (XᵀWX)⁻¹ XᵀW (y − Xβ). Solving for the change instead of β keeps single precision accurate.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private T Reweight(bool againstOutliers)
    {
        design.Rows.Predict<T>(Beta, predicted);
        SquareSignal(predicted, weights);
        Span<T> residuals = predicted;
        for (int i = 0; i < residuals.Length; i++)
            residuals[i] = y[i] - residuals[i];
        if (againstOutliers)
            RobustWeights.Apply(residuals, design.Unknowns, weights, work);
        for (int i = 0; i < residuals.Length; i++)
            residuals[i] *= weights[i];

        design.Rows.Project<T>(residuals, change);
        design.Normal.Form<T>(weights, normal);

        // Where too few measurements keep any weight, the previous estimate is kept.
        T solved = PositiveDefinite.Solve(normal, change[..design.Unknowns]);
        for (int k = 0; k < design.Unknowns; k++)
            Beta[k] += solved & change[k];
        return solved;
    }

    /// <summary>Converts log signals into squared signals, relative to the largest.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SquareSignal(ReadOnlySpan<T> logs, Span<T> squares)
    {
        T largest = float.MinValue;
        foreach (T log in logs)
            largest = T.Max(largest, log);
        for (int i = 0; i < logs.Length; i++)
            squares[i] = Exp(2f * (logs[i] - largest));
    }
}
