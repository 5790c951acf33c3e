using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Drift;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>Detects signal drift in the interleaved b = 0 volumes of each run.</summary>
internal static class DriftCheck
{
    // A drift of 10% gives water an FA of about 0.07, so one of this size gives it about 0.02.
    private const double MaxChange = 0.03;

    // The change must also exceed this multiple of the volumes' scatter about the fitted curve.
    private const double MinChangeToScatter = 4;

    public static void Run(StepContext context, FitTally[] slices, Measurement[] used, IReadOnlyList<Shell> shells)
    {
        DiffusionVolumes volumes = context.Take(Kinds.Volumes);
        IReadOnlyList<Run> runs = volumes.Runs;
        int[] unweighted = shells[0].IsUnweighted ? shells[0].Members : [];
        foreach (Run run in runs)
        {
            IEnumerable<(int, double)> points =
                from index in unweighted
                where run.Contains(used[index].Volume)
                select (used[index].Volume - run.First, slices.Sum(slice => slice.Signal(index)));
            if (
                SignalDrift.Fit(points, run.Count) is not { } drift
                || Math.Abs(drift.Change) <= Math.Max(MaxChange, MinChangeToScatter * drift.Scatter)
            )
                continue;

            context.Findings.Warn(
                $"The signal drifts: it {(drift.Change < 0 ? "falls" : "rises")} by {100 * Math.Abs(drift.Change):0}% across the b = 0 volumes of "
                    + $"{(runs.Count > 1 ? run.Name : "the scan")}, which biases FA and MD. "
                    + Advice(volumes, drift)
            );
        }
    }

    private static string Advice(DiffusionVolumes volumes, SignalDrift drift) =>
        drift.Volumes < SignalDrift.MinVolumesToCorrect || volumes.Attempted.HasFlag(Corrections.Drift)
            ? "That cannot be corrected from these b = 0 volumes. Inspect them, and leave any corrupted one out with \"fit exclude=\"."
            : "Put the step drift before the fit.";
}
