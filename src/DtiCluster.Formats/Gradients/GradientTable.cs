using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Gradients;

/// <summary>The diffusion weighting of one volume: its b-value in s/mm² and its direction in world axes.</summary>
internal readonly record struct Measurement(int Volume, double B, Vec3 Direction);

/// <param name="B0Threshold">The largest b-value at which a volume counts as unweighted and needs no direction.</param>
/// <param name="ScaleBValues">Whether each b-value is scaled by the squared length of its direction.</param>
internal sealed record GradientRules(double B0Threshold = Shell.DefaultB0Threshold, bool ScaleBValues = true);

/// <summary>
/// The volumes that a fit can use. Each direction has unit length, or is zero at b ≈ 0. Trace images are excluded.
/// </summary>
internal sealed record GradientTable(IReadOnlyList<Measurement> Measurements)
{
    private const double LargestB = 200_000;

    /// <summary>The lower limit on the largest b-value. A table that stays below it is in ms/µm².</summary>
    public const double SmallestB = 20;

    /// <summary>
    /// Groups the measurements into shells, whose members are indices into <see cref="Measurements"/>.
    /// </summary>
    public List<Shell> Shells(double b0Threshold) =>
        Shell.Of([.. Measurements.Select(measurement => measurement.B)], b0Threshold);

    public GradientTable Only(IEnumerable<Shell> shells) =>
        new([.. shells.SelectMany(shell => shell.Members).Order().Select(index => Measurements[index])]);

    /// <summary>Validates and normalises the rows of a gradient table, by rules that apply to every format.</summary>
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
                $"{name}: a scanner's trace image (high b-value, no direction) was left out: volume {Prose.List(traces)}, counted from 0."
            );
        }
        if (rescaled.Count > 0)
            warnings.Add(
                $"{name}: {rescaled.Count} directions are not of unit length, so each b-value was scaled by its direction's "
                    + "squared length. If the b-values are already the effective ones, as Bruker's are, give --bvalue-scaling no."
            );
        return new(kept);
    }

    /// <summary>
    /// Rejects errors that would otherwise appear only as a failed fit, or as diffusivities 1000 times too large.
    /// </summary>
    private static void Check(List<Measurement> kept, List<int> traces, string path, GradientRules rules)
    {
        double maxB = kept.Count > 0 ? kept.Max(m => m.B) : 0;
        if (traces.Count > 0 && maxB <= rules.B0Threshold)
            throw new InputException(
                path,
                "no weighted volume has a direction",
                "Convert the series again, or give its gradient table."
            );
        if (maxB is > 0 and < SmallestB)
            throw new InputException(
                path,
                $"its largest b-value is {maxB:G4}",
                "Give b-values in s/mm²: multiply ms/µm² by 1000."
            );
        if (traces.Count > 0 && new GradientTable(kept).Shells(rules.B0Threshold) is [{ IsUnweighted: false }])
        {
            throw new InputException(
                path,
                $"it has no b = 0 volume, and volume {traces[0]} has a high b-value and no direction",
                "If that is the unweighted image, give it b = 0, or raise the b0-threshold of fit."
            );
        }
    }
}
