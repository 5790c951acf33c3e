using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Finds the volumes that show no object: those that contain only NaN or 0, which is how some tools mark rejected
/// volumes, and noise scans, which were acquired without excitation and are listed as b = 0.
/// </summary>
internal static class BlankVolumes
{
    // A noise scan has less than this fraction of the energy of the brightest b = 0 volume.
    private const double MaxNoiseEnergy = 0.05;

    /// <summary>Returns the gradient table without the blank volumes.</summary>
    public static GradientTable LeaveOut(StepContext context, DiffusionVolumes volumes, GradientTable table)
    {
        int[] blank = Among(context.Tiles, volumes, [.. table.Measurements.Select(m => m.Volume)]);
        if (blank.Length == 0)
            return table;

        GradientTable rest = new([.. table.Measurements.Where(m => !blank.Contains(m.Volume))]);
        string found = $"volume {Prose.List(blank)} (from 0) contains only NaN, 0 or noise";
        if (FitDesign.For([.. rest.Measurements.Select(m => (m.B, m.Direction))]) is null)
            throw new InputException(
                context.Setting.Scan.Image,
                $"{found}, and the rest cannot determine a tensor",
                "Convert or export the scan again."
            );
        context.Findings.Warn($"Blank volumes are left out of the fit: {found}.");
        return rest;
    }

    public static int[] Among(Tiles tiles, DiffusionVolumes volumes, int[] candidates)
    {
        // Nearly every volume has signal in its middle slice, so only the others are read whole.
        int[] suspected = BlankIn(tiles, volumes, candidates, z => z == volumes.Shape.Depth / 2);
        int[] empty = suspected.Length == 0 ? [] : BlankIn(tiles, volumes, suspected, _ => true);
        return [.. empty.Concat(NoiseScans(tiles, volumes, [.. candidates.Except(empty)])).Order()];
    }

    /// <summary>The b = 0 volumes that are far darker than the brightest one, and darker than a weighted volume.</summary>
    private static int[] NoiseScans(Tiles tiles, DiffusionVolumes volumes, int[] candidates)
    {
        ILookup<bool, int> byWeighting = volumes
            .Gradients.Measurements.Where(m => candidates.Contains(m.Volume))
            .OrderBy(m => m.B)
            .ToLookup(m => m.B > Shell.DefaultB0Threshold, m => m.Volume);
        int[] compared = [.. byWeighting[false], .. byWeighting[true].Take(1)];
        if (byWeighting[false].Count() < 2 || !byWeighting.Contains(true))
            return [];

        double[] energies = tiles.Sum(volumes.Shape.Depth, z =>
            Array.ConvertAll(compared, volume => Energy(volumes, volume, z))
        );
        double limit = Math.Min(MaxNoiseEnergy * energies[..^1].Max(), energies[^1]);
        return [.. compared[..^1].Where((_, index) => energies[index] < limit)];
    }

    private static double Energy(DiffusionVolumes volumes, int volume, int z)
    {
        using var plane = new BorrowedSlice(volumes.Shape.Width, volumes.Shape.Height, 1);
        volumes.Samples.Read(volume, z, plane.Slice[0]);
        FiniteSamples.Keep(plane.Slice);
        return Planes.Dot(plane.Slice[0], plane.Slice[0]);
    }

    private static int[] BlankIn(Tiles tiles, DiffusionVolumes volumes, int[] candidates, Func<int, bool> slices)
    {
        int[][] filled = tiles.Collect<int>(volumes.Shape.Depth, z =>
            slices(z) ? [.. candidates.Where(volume => HasSignal(volumes, volume, z))] : []
        );
        return [.. candidates.Except(filled.SelectMany(slice => slice))];
    }

    private static bool HasSignal(DiffusionVolumes volumes, int volume, int z)
    {
        using var plane = new BorrowedSlice(volumes.Shape.Width, volumes.Shape.Height, 1);
        volumes.Samples.Read(volume, z, plane.Slice[0]);
        foreach (float sample in plane.Slice[0])
        {
            if (sample != 0 && float.IsFinite(sample))
                return true;
        }

        return false;
    }
}
