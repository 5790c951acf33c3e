using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>A motion estimate and the dropouts to replace. Its indices count measurements, which exclude trace images.</summary>
internal sealed class MotionCorrection
{
    private readonly HashSet<int> replaceable;

    public MotionCorrection(DiffusionVolumes volumes, MotionEstimate estimate, bool replacesDropouts)
    {
        Estimate = estimate;
        Table = volumes.Gradients.Measurements;
        Protocol protocol = estimate.Movement.Protocol;
        replaceable =
        [
            .. protocol
                .Shells.Where(shell =>
                    replacesDropouts && (shell.IsUnweighted || shell.Members.Length >= ShellModel.MinDirections)
                )
                .SelectMany(shell => shell.Members),
        ];
        MeasurementOf = new int?[volumes.Count];
        foreach (int k in protocol.Used)
            MeasurementOf[Table[k].Volume] = k;
    }

    public MotionEstimate Estimate { get; }

    public IReadOnlyList<Measurement> Table { get; }

    /// <summary>The measurement of each volume of the scan, or null for a volume that is not corrected.</summary>
    public int?[] MeasurementOf { get; }

    public int[] ReplacedIn(int measurement) =>
        replaceable.Contains(measurement) ? Estimate.Residuals.DropoutsIn(measurement) : [];
}
