using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// How the signal in each slice of each volume compares with what the other volumes of its shell predict there, and
/// which slices lie so far below that they have dropped out.
/// </summary>
internal sealed class SliceResiduals
{
    /// <summary>A slice below this fraction of its prediction has dropped out.</summary>
    public const double CertainDropout = 0.7;

    /// <summary>Up to this fraction it has if it also lies so many robust deviations below.</summary>
    public const double PossibleDropout = 0.85;

    private const double Deviations = 5;
    private const double DeviationsPerMedian = 1.4826;

    // A signal of 0 has no logarithm. It is raised to this fraction of the largest.
    private const double Floor = 1e-3;

    private readonly double[][] levels;
    private readonly int[] offsets;
    private readonly Func<int, Vec3> directionOf;
    private readonly List<int>[] dropouts;

    /// <param name="levels">The mean signal by volume and slice. NaN where a slice holds too little brain.</param>
    /// <param name="offsets">By how many slices each volume has moved.</param>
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

    /// <summary>Signal over prediction, by volume and slice. NaN where there is none.</summary>
    public double[][] Ratios { get; }

    /// <summary>The slices of a volume that dropped out, and that the others can stand in for.</summary>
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

    /// <summary>Each signal over its prediction from the others that are not low.</summary>
    /// <param name="directions">Null to predict by the mean.</param>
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

        // With leverage h, the residual of the fit without a volume is e / (1 − h).
        foreach ((int row, int i) in kept.Index())
            residuals[i] /= Math.Max(1 - design.Leverage(row), Floor);
        return [.. residuals.Select(Math.Exp)];
    }
}
