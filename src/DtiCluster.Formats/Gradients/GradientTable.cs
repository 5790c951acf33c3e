using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Gradients;

/// <summary>How one volume was weighted: b in s/mm², and a direction in world axes.</summary>
internal readonly record struct Measurement(int Volume, double B, Vec3 Direction);

/// <param name="B0Threshold">Up to this b-value a volume is unweighted, and needs no direction.</param>
/// <param name="ScaleBValues">Whether a direction's length squared scales its b-value.</param>
internal sealed record GradientRules(double B0Threshold = Shell.UsualB0Threshold, bool ScaleBValues = true);

/// <summary>The volumes that a fit can use. Each direction has unit length, or is zero at b ≈ 0; trace images are left
/// out.
/// </summary>
internal sealed record GradientTable(IReadOnlyList<Measurement> Measurements)
{
    private const double LargestB = 200_000;

    /// <summary>A table whose b-values are all below this has them in ms/µm².</summary>
    public const double SmallestB = 20;

    /// <summary>Their members are indices among the measurements.</summary>
    public List<Shell> Shells(double b0Threshold) =>
        Shell.Of([.. Measurements.Select(measurement => measurement.B)], b0Threshold);

    public GradientTable Only(IEnumerable<Shell> shells) =>
        new([.. shells.SelectMany(shell => shell.Members).Order().Select(index => Measurements[index])]);

    /// <summary>Applies the rules that hold for a table in any format to its rows as they were written.</summary>
    public static GradientTable From(
        IReadOnlyList<Measurement> rows,
        string path,
        GradientRules rules,
        ICollection<string> warnings
    )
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
            if (b > rules.B0Threshold && !(length < 10))
                throw new InputException(
                    path,
                    $"volume {volume} has b = {b} and the direction {direction}",
                    "Give a unit vector for it."
                );

            if (length is > 1e-6 and < 10)
            {
                bool unit = Math.Abs(length - 1) <= 0.01;
                kept.Add(new(volume, unit || !rules.ScaleBValues ? b : b * length * length, direction.Unit));
                if (!unit && rules.ScaleBValues && b > rules.B0Threshold)
                    rescaled.Add(volume);
            }
            else if (b > rules.B0Threshold)
                traces.Add(volume);
            else
                kept.Add(new(volume, b, default));
        }

        Check(kept, traces, path, rules);
        string name = Path.GetFileName(path);
        if (traces.Count > 0)
        {
            warnings.Add(
                $"{name}: left out as a scanner's trace image, having a high b and no direction: volume {Prose.List(traces)} (from 0)."
            );
        }
        if (rescaled.Count > 0)
            warnings.Add(
                $"{name}: {rescaled.Count} directions are not of unit length, so each scales its b-value by its "
                    + "length squared. If the b-values are the effective ones already, as Bruker's are, give --bvalue-scaling no."
            );
        return new(kept);
    }

    /// <summary>
    /// Faults that would otherwise show only as a failed fit, or as diffusivities 1000 times too large.
    /// </summary>
    private static void Check(List<Measurement> kept, List<int> traces, string path, GradientRules rules)
    {
        double most = kept.Count > 0 ? kept.Max(m => m.B) : 0;
        if (traces.Count > 0 && most <= rules.B0Threshold)
            throw new InputException(
                path,
                "no weighted volume has a direction",
                "Convert the series again, or give its gradient table."
            );
        if (most is > 0 and < SmallestB)
            throw new InputException(
                path,
                $"its largest b-value is {most:G4}",
                "Give b-values in s/mm²: multiply ms/µm² by 1000."
            );
        if (traces.Count > 0 && new GradientTable(kept).Shells(rules.B0Threshold) is [{ IsUnweighted: false }])
        {
            throw new InputException(
                path,
                $"it has no b = 0 volume, and volume {traces[0]} has a high b and no direction",
                "If that is the unweighted image, give it b = 0, or raise the b0-threshold of fit."
            );
        }
    }
}
