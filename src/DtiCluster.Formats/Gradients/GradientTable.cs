using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Gradients;

/// <summary>How one volume was weighted: b in s/mm², and a direction in world axes.</summary>
internal readonly record struct Measurement(int Volume, double B, Vec3 Direction);

/// <summary>
/// The volumes that a fit can use. Each direction has unit length, or is zero at b ≈ 0; trace images are left out.
/// </summary>
internal sealed record GradientTable(IReadOnlyList<Measurement> Measurements)
{
    /// <summary>Up to this b, a volume needs no direction.</summary>
    private const double Unweighted = 50;
    private const double LargestB = 200_000;
    private const double ShellGap = 80;

    /// <summary>Each run of b-values that lie close together, with its mean.</summary>
    public IEnumerable<(double B, int Volumes)> Shells()
    {
        double[] sorted = [.. Measurements.Select(measurement => measurement.B).Order()];
        for (int first = 0, end = 1; end <= sorted.Length; end++)
        {
            if (end < sorted.Length && sorted[end] - sorted[end - 1] <= ShellGap)
                continue;
            yield return (sorted[first..end].Average(), end - first);
            first = end;
        }
    }

    /// <summary>Applies the rules that hold for a table in any format to its rows as they were written.</summary>
    public static GradientTable From(IReadOnlyList<Measurement> rows, string path, ICollection<string> warnings)
    {
        List<Measurement> kept = [];
        List<int> traces = [];
        List<int> rescaled = [];
        foreach ((int volume, double b, Vec3 direction) in rows)
        {
            double length = direction.Length;
            if (b is not (>= 0 and <= LargestB))
                throw new InputException(
                    path,
                    $"volume {volume} has a b-value of {b}",
                    "Give b-values in s/mm², such as 1000."
                );
            if (b > Unweighted && !(length < 10))
                throw new InputException(
                    path,
                    $"volume {volume} has b = {b} and the direction {direction}",
                    "Give a unit vector for it."
                );

            if (length is > 1e-6 and < 10)
            {
                bool unit = Math.Abs(length - 1) <= 0.01;
                kept.Add(new(volume, unit ? b : b * length * length, direction.Unit));
                if (!unit && b > Unweighted)
                    rescaled.Add(volume);
            }
            else if (b > Unweighted)
                traces.Add(volume);
            else
                kept.Add(new(volume, b, default));
        }

        Check(kept, traces, path);
        string name = Path.GetFileName(path);
        if (traces.Count > 0)
        {
            warnings.Add(
                $"{name}: left out as a scanner's trace image, having a high b and no direction: volume {Prose.List(traces)} (from 0)."
            );
        }
        if (rescaled.Count > 0)
            warnings.Add(
                $"{name}: {rescaled.Count} directions are not of unit length, so each scales its b-value by its length squared."
            );
        return new(kept);
    }

    /// <summary>
    /// Faults that would otherwise show only as a failed fit, or as diffusivities 1000 times too large.
    /// </summary>
    private static void Check(List<Measurement> kept, List<int> traces, string path)
    {
        (double least, double most) = kept.Count > 0 ? (kept.Min(m => m.B), kept.Max(m => m.B)) : (0, 0);
        if (traces.Count > 0 && most <= Unweighted)
            throw new InputException(
                path,
                "no weighted volume has a direction",
                "Convert the series again, or give its gradient table."
            );
        if (most is > 0 and < 20)
            throw new InputException(
                path,
                $"its largest b-value is {most:G4}",
                "Give b-values in s/mm²: multiply ms/µm² by 1000."
            );
        if (traces.Count > 0 && least > Unweighted && most - least <= ShellGap)
        {
            throw new InputException(
                path,
                $"it has no b = 0 volume, and volume {traces[0]} has a high b and no direction",
                "If that is the unweighted image, give it b = 0."
            );
        }
    }
}
