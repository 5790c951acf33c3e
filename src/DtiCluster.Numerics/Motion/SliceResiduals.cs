using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// Compares the signal of each slice of each volume with its prediction from the other volumes of the shell, and
/// detects signal dropout.
/// </summary>
internal sealed class SliceResiduals
{
    /// <summary>A slice below this fraction of its prediction is always a dropout.</summary>
    public const double CertainDropout = 0.7;

    /// <summary>
    /// A slice below this fraction of its prediction is a dropout if it is also a statistical outlier.
    /// </summary>
    public const double PossibleDropout = 0.85;

    private const double Deviations = 5;
    private const double DeviationsPerMedian = 1.4826;

    // Signals are raised to this fraction of the largest, so that they have a logarithm.
    private const double Floor = 1e-3;

    private readonly double[][] levels;
    private readonly int[] offsets;
    private readonly Func<int, Vec3> directionOf;
    private readonly List<int>[] dropouts;

    /// <summary>Predicts every slice, and detects the dropouts.</summary>
    /// <param name="levels">
    /// The mean signal by volume and slice, or NaN where a slice contains too little brain.
    /// </param>
    /// <param name="offsets">The number of slices by which each volume has moved.</param>
    public SliceResiduals(double[][] levels, int[] offsets, IEnumerable<Shell> shells, Func<int, Vec3> directionOf)
    {
        this.levels = levels;
        this.offsets = offsets;
        this.directionOf = directionOf;
        Ratios = [.. levels.Select(slices => Array.ConvertAll(slices, _ => double.NaN))];
        dropouts = [.. levels.Select(_ => new List<int>())];
        foreach (Shell shell in shells)
        {
            Compare(shell, CertainDropout);
            double[] sizes =
            [
                .. shell
                    .Members.SelectMany(k => Ratios[k])
                    .Where(r => r > 0)
                    .Select(r => Math.Abs(Math.Log(r)))
                    .Order(),
            ];
            if (sizes.Length > 0 && !shell.IsUnweighted)
            {
                double limit = Math.Exp(-Deviations * DeviationsPerMedian * sizes[sizes.Length / 2]);
                Compare(shell, Math.Clamp(limit, CertainDropout, PossibleDropout));
            }
        }
    }

    /// <summary>The ratio of signal to prediction, by volume and slice, or NaN where there is no prediction.</summary>
    public double[][] Ratios { get; }

    /// <summary>The slices of a volume that have signal dropout and that the other volumes can predict.</summary>
    public int[] DropoutsIn(int volume) => [.. dropouts[volume]];

    private void Compare(Shell shell, double limit)
    {
        foreach (int volume in shell.Members)
            dropouts[volume].Clear();
        for (int position = -offsets.Max(); position < levels[0].Length - offsets.Min(); position++)
        {
            double LevelOf(int k) =>
                (uint)(position + offsets[k]) < levels[k].Length ? levels[k][position + offsets[k]] : double.NaN;
            int[] present = Array.FindAll(shell.Members, k => double.IsFinite(LevelOf(k)));
            double[] signal = Array.ConvertAll(present, LevelOf);
            if (present.Length < 2 || !(signal.Max() > 0))
                continue;

            Vec3[] directions = Array.ConvertAll(present, k => directionOf(k));
            List<int>? low = shell.IsUnweighted
                ? BelowMedian(limit, signal)
                : ShellModel.Below(limit, directions, signal);
            double[] ratios = Predict(signal, low ?? [], shell.IsUnweighted || low is null ? null : directions);
            foreach ((int i, int volume) in present.Index())
                Ratios[volume][position + offsets[volume]] = ratios[i];
            foreach (int i in low ?? [])
                dropouts[present[i]].Add(position + offsets[present[i]]);
        }
    }

    private static List<int> BelowMedian(double fraction, double[] signal)
    {
        double median = signal.Order().ElementAt(signal.Length / 2);
        return [.. Enumerable.Range(0, signal.Length).Where(i => signal[i] < fraction * median)];
    }

    /// <summary>The ratio of each signal to its leave-one-out prediction from the signals that are not low.</summary>
    /// <param name="directions">The gradient directions, or null to predict by the mean.</param>
    private static double[] Predict(double[] signal, List<int> low, Vec3[]? directions)
    {
        double minimum = Floor * signal.Max();
        double[] logs = Array.ConvertAll(signal, value => Math.Log(Math.Max(value, minimum)));
        int[] kept = [.. Enumerable.Range(0, signal.Length).Except(low)];
        ShellDesign DesignOf(int[] rows) =>
            directions is null ? ShellDesign.Mean(rows.Length) : ShellDesign.Tensor(rows.Select(i => directions[i]));
        ShellDesign design = DesignOf(kept);
        Vector<double> fit = design.Solver * Vector<double>.Build.DenseOfEnumerable(kept.Select(i => logs[i]));
        Vector<double> residuals =
            Vector<double>.Build.Dense(logs) - DesignOf([.. Enumerable.Range(0, logs.Length)]).Terms * fit;

        // With leverage h, the leave-one-out residual is e / (1 − h).
        foreach ((int row, int i) in kept.Index())
            residuals[i] /= Math.Max(1 - design.Leverage(row), Floor);
        return [.. residuals.Select(Math.Exp)];
    }
}
