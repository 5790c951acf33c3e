using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// Finds the brain in a b0 image, where it is the only thick, bright body: the scalp is thin, and the eyes are attached
/// by thin nerves. Brightness is judged relative to the nearby brain, because receive coils make the centre of the head
/// much darker than its periphery.
/// </summary>
internal static class BrainMask
{
    // The reference brain volume in mm³, and the lengths in mm that apply to it. They shrink with a smaller brain.
    private const double AdultVolume = 1.3e6;
    private const double Neck = 7;
    private const double Crevice = 6;

    // Thresholds as fractions of the local level: for definite tissue, and for partial-volume tissue at the edge.
    private const float Tissue = 0.45f;
    private const float PartialTissue = 0.3f;

    public static BitVolume Find(IVolume b0, Grid grid)
    {
        Vec3 spacing = grid.Spacing;
        var bright = BitVolume.Above(b0, Foreground.Threshold(b0));
        double scale = Math.Min(1, Math.Cbrt(bright.Count * grid.VoxelVolume / AdultVolume));
        BitVolume Core(BitVolume set) => set.Eroded(scale * Neck, spacing).LargestComponent();

        BitVolume core = Core(bright);
        if (Foreground.Sample(b0, core) is not [_, ..] inside)
            return bright;
        var level = new LocalLevel(b0, core, grid, scale, median: inside[inside.Length / 2]);

        BitVolume brain = Core(level.Above(Tissue)).Dilated(scale * Neck, spacing);
        brain |= brain.Dilated(1, new Vec3(1, 1, 1)) & level.Above(PartialTissue);
        return brain.Closed(scale * Crevice, spacing).Filled();
    }
}
