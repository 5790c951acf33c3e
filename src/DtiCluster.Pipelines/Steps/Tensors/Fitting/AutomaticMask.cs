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
/// The brain mask of a scan that came without one. What is connected to what is a global matter, so each member finds
/// the whole mask.
/// </summary>
internal static class AutomaticMask
{
    /// <summary>
    /// The memory that this takes on each member, in channels: the gathered b0 image, and the work on it.
    /// </summary>
    public const int Channels = 2;

    /// <param name="lowest">The shell with the lowest b-value, among those measurements.</param>
    public static Field Make(StepContext context, DiffusionVolumes volumes, Measurement[] used, Shell lowest)
    {
        if (!lowest.IsUnweighted)
        {
            context.Findings.Warn(
                $"No volume is unweighted, so the mask was made from those at b = {lowest.B:0}. "
                    + "Look at it, or give a mask."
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
                $"The mask that was found holds {millilitres:0.#} ml, which is not the size of a human brain. Look at it, or give a mask."
            );
        }

        return context.Tiles.Map(grid.Shape, 1, brain.CopyTo);
    }
}
