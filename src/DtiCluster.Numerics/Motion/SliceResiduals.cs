using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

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

    // A slice is also a dropout if it is below this fraction of the slices on both sides of it in the same volume.
    private const double BelowNeighbours = 0.75;

    // Neighbours up to this distance are compared, so that two adjacent dropouts do not hide each other.
    private const int Reach = 2;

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
            HashSet<(int Volume, int Position)> dips =
                shell.IsUnweighted || shell.Members.Length < ShellModel.MinDirections ? [] : Dips(shell);
            Compare(shell, CertainDropout, dips);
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
                Compare(shell, Math.Clamp(limit, CertainDropout, PossibleDropout), dips);
            }
        }
    }

    /// <summary>The ratio of signal to prediction, by volume and slice, or NaN where there is no prediction.</summary>
    public double[][] Ratios { get; }

    private IEnumerable<int> Positions =>
        Enumerable.Range(-offsets.Max(), levels[0].Length + offsets.Max() - offsets.Min());

    /// <summary>The slices of a volume that have signal dropout.</summary>
    public int[] DropoutsIn(int volume) => [.. dropouts[volume]];

    /// <summary>The level of a volume at a slice position in the head, or NaN.</summary>
    private double LevelAt(int volume, int position) =>
        (uint)(position + offsets[volume]) < levels[volume].Length
            ? levels[volume][position + offsets[volume]]
            : double.NaN;

    /// <summary>
    /// Finds the slices that are much darker than their neighbours, relative to the shell's median in each slice. This
    /// needs no model, so it works where few or uneven directions let the tensor fit absorb an outlier.
    /// </summary>
    private HashSet<(int Volume, int Position)> Dips(Shell shell)
    {
        Dictionary<int, double> medians = Positions.ToDictionary(
            position => position,
            position => shell.Members.Select(k => LevelAt(k, position)).Where(double.IsFinite).Median()
        );
        double Relative(int volume, int position) =>
            LevelAt(volume, position) / medians.GetValueOrDefault(position, double.NaN);
        double Beside(int volume, int position, int side) =>
            Enumerable
                .Range(1, Reach)
                .Select(step => Relative(volume, position + side * step))
                .Aggregate(double.MaxNumber);

        // A slice must be dark among the volumes too. At the ends of the brain, it has neighbours on one side only.
        return
        [
            .. from volume in shell.Members
            from position in Positions
            let level = Relative(volume, position)
            where
                level < PossibleDropout
                && level < BelowNeighbours * double.MinNumber(Beside(volume, position, -1), Beside(volume, position, 1))
            select (volume, position),
        ];
    }

    private void Compare(Shell shell, double limit, HashSet<(int Volume, int Position)> dips)
    {
        foreach (int volume in shell.Members)
            dropouts[volume].Clear();
        foreach (int position in Positions)
        {
            double LevelOf(int k) => LevelAt(k, position);
            int[] present = Array.FindAll(shell.Members, k => double.IsFinite(LevelOf(k)));
            double[] signal = Array.ConvertAll(present, LevelOf);
            if (present.Length < 2 || !(signal.Max() > 0))
                continue;

            Vec3[] directions = Array.ConvertAll(present, k => directionOf(k));
            List<int>? low = shell.IsUnweighted
                ? BelowMedian(limit, signal)
                : ShellModel.Below(limit, directions, signal);
            bool predictsByMean = shell.IsUnweighted || low is null;
            int[] dipped = [.. Enumerable.Range(0, present.Length).Where(i => dips.Contains((present[i], position)))];
            if (dipped.Except(low ?? []).Any() && 2 * dipped.Length < present.Length)
            {
                // The model missed a dropout, or blamed another volume for it, so it is fitted again without the dips.
                int[] rest = [.. Enumerable.Range(0, present.Length).Except(dipped)];
                List<int>? others = ShellModel.Below(
                    limit,
                    Array.ConvertAll(rest, i => directions[i]),
                    Array.ConvertAll(rest, i => signal[i])
                );
                low = [.. dipped, .. (others ?? []).Select(i => rest[i])];
            }

            double[] ratios = Predict(signal, low ?? [], predictsByMean ? null : directions);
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
