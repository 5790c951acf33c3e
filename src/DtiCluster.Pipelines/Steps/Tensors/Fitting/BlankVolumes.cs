using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>Finds volumes that contain only NaN or 0, which is how some tools mark rejected volumes.</summary>
internal static class BlankVolumes
{
    /// <summary>Returns the gradient table without the blank volumes.</summary>
    public static GradientTable LeaveOut(StepContext context, DiffusionVolumes volumes, GradientTable table)
    {
        int[] blank = Among(context.Tiles, volumes, [.. table.Measurements.Select(m => m.Volume)]);
        if (blank.Length == 0)
            return table;

        GradientTable rest = new([.. table.Measurements.Where(m => !blank.Contains(m.Volume))]);
        string found = $"volume {Prose.List(blank)} (from 0) contains only NaN or 0";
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
        return suspected.Length == 0 ? [] : BlankIn(tiles, volumes, suspected, _ => true);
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
