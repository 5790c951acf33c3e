using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Numerics.Drift;

/// <summary>
/// The slow change of a scanner's signal during one run, as a polynomial in the volume's index that is fitted to the
/// mean signal of the b = 0 volumes (Vos et al. 2017).
/// </summary>
internal sealed class SignalDrift
{
    /// <summary>With fewer b = 0 volumes, drift cannot be distinguished from one corrupted volume.</summary>
    public const int MinVolumesToCorrect = 3;

    // The b = 0 volumes are interleaved if they span this fraction of the run.
    private const double MinSpan = 0.5;

    // The polynomial is quadratic if there are b = 0 volumes in this many fifths of the run.
    private const int Parts = 5;

    // A volume is corrupted if it deviates from a robust line by more than this fraction.
    private const double MaxDeviation = 0.08;

    // A larger change over a run is not drift.
    private const double MaxChange = 0.4;

    private readonly Polynomial signal;
    private readonly int length;

    private SignalDrift((int Index, double Signal)[] points, int length)
    {
        this.length = length;
        Volumes = points.Length;
        int order = points.DistinctBy(point => Parts * point.Index / length).Count() == Parts ? 2 : 1;
        signal = Polynomial.Fit(
            [.. points.Select(point => (double)point.Index / length)],
            [.. points.Select(point => point.Signal)],
            order
        );
        Scatter = points.Select(point => point.Signal / SignalAt(point.Index) - 1).RootMeanSquare();
    }

    /// <summary>The number of b = 0 volumes that were fitted.</summary>
    public int Volumes { get; }

    /// <summary>The root mean square of the fit's relative residuals.</summary>
    public double Scatter { get; }

    /// <summary>The largest relative change since the start of the run, which is negative for a loss of signal.</summary>
    public double Change => Enumerable.Range(0, length).Select(index => GainAt(index) - 1).MaxBy(Math.Abs);

    /// <summary>Fits the drift, or returns null if the valid b = 0 volumes are not interleaved.</summary>
    /// <param name="points">Each b = 0 volume's index within the run, in ascending order, and its mean signal.</param>
    /// <param name="length">The number of volumes in the run.</param>
    public static SignalDrift? Fit(IEnumerable<(int Index, double Signal)> points, int length)
    {
        (int Index, double Signal)[] valid = WithoutOutliers([.. points.Where(point => point.Signal > 0)]);
        if (valid.Length < 2 || valid[^1].Index - valid[0].Index < MinSpan * (length - 1))
            return null;

        var drift = new SignalDrift(valid, length);
        return Math.Abs(drift.Change) <= MaxChange ? drift : null;
    }

    /// <summary>The signal at a volume of the run, relative to that at its first volume.</summary>
    public double GainAt(int index) => SignalAt(index) / SignalAt(0);

    /// <summary>Removes the points far from the repeated-medians line, which withstands up to half being outliers.</summary>
    private static (int Index, double Signal)[] WithoutOutliers((int Index, double Signal)[] points)
    {
        if (points.Length < 3)
            return points;

        double slope = points
            .Select(a =>
                points.Where(b => b.Index != a.Index).Select(b => (b.Signal - a.Signal) / (b.Index - a.Index)).Median()
            )
            .Median();
        double start = points.Select(point => point.Signal - slope * point.Index).Median();
        return Array.FindAll(points, point =>
            Math.Abs(point.Signal / (start + slope * point.Index) - 1) <= MaxDeviation
        );
    }

    private double SignalAt(int index) => signal.Evaluate((double)index / length);
}
