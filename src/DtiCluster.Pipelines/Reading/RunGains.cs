using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Reading;

/// <summary>
/// Matches the intensity of a run to the runs before it, by the total signal of a shell that they share, which head
/// motion hardly changes. Excluded volumes, slice dropouts and corrupted b = 0 volumes do not affect the result.
/// </summary>
/// <param name="samples">The joined volumes, with the earlier runs already scaled.</param>
internal sealed class RunGains(Tiles tiles, Findings findings, ScanInput input, ISamples samples)
{
    // Two estimates of one intensity are inconsistent if their ratio exceeds this.
    private const double Tolerance = 1.05;

    // The median of this many volumes withstands a corrupted one.
    private const int RobustVolumes = 3;

    // The median over this many directions hardly depends on which directions they are.
    private const int MinDirections = 6;

    private readonly Shape shape = input.Image.Grid.Shape;
    private readonly int sliceAxis = input.Acquisition.SliceAxis ?? input.Image.Header.SliceAxis ?? 2;

    public double GainOf(Run run)
    {
        GradientTable table = new([.. input.Gradients!.Measurements.ExceptBy(input.ExcludedVolumes, m => m.Volume)]);
        IEnumerable<SharedShell> shared =
            from shell in table.Shells(Shell.DefaultB0Threshold)
            let volumes = Array.ConvertAll(shell.Members, index => table.Measurements[index].Volume)
            where volumes.Any(run.Contains) && volumes.Any(volume => volume < run.First)
            let totals = new SharedShell(
                shell,
                Totals(volumes.Where(volume => volume < run.First)),
                Totals(volumes.Where(run.Contains))
            )
            where totals.Volumes > 0
            select totals;
        if (shared.FirstOrDefault() is not { } lowest)
        {
            findings.Warn(
                $"{run.Name} shares no usable b-value with the runs before it, not even 0, so its intensity could not "
                    + "be matched to theirs. If the scanner's gain changed, the diffusivities are wrong."
            );
            return 1;
        }

        if (!lowest.Shell.IsUnweighted || lowest.Volumes >= RobustVolumes)
            return lowest.Gain;
        if (
            shared.FirstOrDefault(shell => shell.Volumes >= MinDirections) is { } weighted
            && !Agree(lowest.Gain, weighted.Gain)
        )
        {
            findings.Warn(
                $"The b = 0 volumes give {run.Name} a gain of {lowest.Gain:0.00}, but those at b = {weighted.Shell.B:0} give "
                    + $"{weighted.Gain:0.00}, which was used. A b = 0 volume may be corrupted: leave it out with \"fit exclude={{column}}\"."
            );
            return weighted.Gain;
        }

        if (IsAmbiguous(lowest.Earlier) || IsAmbiguous(lowest.Own))
        {
            findings.Warn(
                $"The b = 0 volumes of {run.Name}, or of the runs before it, differ in intensity, so the runs were matched "
                    + "by the brighter ones. Leave the corrupted volumes out with \"fit exclude={column}\"."
            );
        }

        return lowest.Gain;
    }

    private static bool Agree(double a, double b) => Math.Max(a / b, b / a) <= Tolerance;

    /// <summary>Whether the two middle values of sorted totals are too different to be averaged.</summary>
    private static bool IsAmbiguous(double[] totals) =>
        !Agree(totals[(totals.Length - 1) / 2], totals[totals.Length / 2]);

    /// <summary>The median of sorted totals. Artefacts mostly lose signal, so an ambiguous one is the upper median.</summary>
    private static double Level(double[] totals) => IsAmbiguous(totals) ? totals[totals.Length / 2] : totals.Median();

    /// <summary>The total signal of each volume that has any, in ascending order.</summary>
    private double[] Totals(IEnumerable<int> volumes) =>
        [
            .. volumes
                .Select(volume => SliceProfile.TotalWithoutDropouts(tiles.Sum(shape.Depth, z => Profile(volume, z))))
                .Where(total => total > 0)
                .Order(),
        ];

    /// <summary>The contribution of plane z to the total signal of each acquired slice.</summary>
    private double[] Profile(int volume, int z)
    {
        using var plane = new BorrowedSlice(shape.Width, shape.Height, 1);
        samples.Read(volume, z, plane.Slice[0]);
        double[] totals = new double[shape[sliceAxis]];
        for (int y = 0; y < shape.Height; y++)
        {
            ReadOnlySpan<float> row = plane.Slice.Row(0, y);
            for (int x = 0; x < row.Length; x++)
                totals[
                    sliceAxis switch
                    {
                        0 => x,
                        1 => y,
                        _ => z,
                    }
                ] += float.IsFinite(row[x]) ? row[x] : 0;
        }

        return totals;
    }

    /// <summary>The sorted totals of a shell's volumes, in the earlier runs and in the run that is being matched.</summary>
    private sealed record SharedShell(Shell Shell, double[] Earlier, double[] Own)
    {
        public int Volumes => Math.Min(Earlier.Length, Own.Length);

        public double Gain => Level(Earlier) / Level(Own);
    }
}
