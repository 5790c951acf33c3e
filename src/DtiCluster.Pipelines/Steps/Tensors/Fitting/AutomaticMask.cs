using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Computes the brain mask of a scan that has none. Connected components are global, so every worker computes the whole
/// mask.
/// </summary>
internal static class AutomaticMask
{
    /// <summary>The memory needed on each worker, in channels: the gathered b = 0 image, and working space.</summary>
    public const int Channels = 2;

    /// <summary>Computes the mask from the mean of a shell.</summary>
    /// <param name="lowest">
    /// The shell with the lowest b-value. Its members are indices into <paramref name="used"/>.
    /// </param>
    public static Field Make(StepContext context, DiffusionVolumes volumes, Measurement[] used, Shell lowest)
    {
        if (!lowest.IsUnweighted)
        {
            context.Findings.Warn(
                $"No volume is unweighted, so the mask was made from those at b = {lowest.B:0}. "
                    + "Inspect it, or give a mask."
            );
        }

        Grid grid = volumes.Grid;
        Measurement[] unweighted = [.. lowest.Members.Select(index => used[index])];
        using Field b0 = context.Tiles.Map(grid.Shape, 1, (z, mean) =>
        {
            using var one = new BorrowedSlice(mean.Width, mean.Height, 1);
            foreach (Measurement m in unweighted)
            {
                volumes.Samples.Read(m.Volume, z, one.Slice[0]);
                Planes.AddScaled(one.Slice[0], 1f / unweighted.Length, mean[0]);
            }
        });
        using Field whole = context.Tiles.GatherAll(b0);
        BitVolume brain = context.Tiles.Compute(() => BrainMask.Find(whole, grid));
        if (brain.Count * grid.VoxelVolume / 1000 is (< 300 or > 2500) and var millilitres)
        {
            context.Findings.Warn(
                $"The automatic mask has a volume of {millilitres:0.#} ml, which is not the size of a human brain. Inspect it, or give a mask."
            );
        }

        return context.Tiles.Map(grid.Shape, 1, brain.CopyTo);
    }
}
