using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// Finds the brain in a b0 image, where it is the one thick, bright body: scalp is thin, and the eyes hang on thin
/// nerves. Brightness is judged against the brain nearby, because receive coils make the middle of the head much darker
/// than its rim.
/// </summary>
internal static class BrainMask
{
    // Lengths are mm for a brain of this volume, and shrink with a smaller one.
    private const double AdultVolume = 1.3e6;
    private const double Neck = 7;
    private const double Crevice = 6;

    // Fractions of the local level: what is surely tissue, and what may be partly tissue at the rim.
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
        return brain.Dilated(scale * Crevice, spacing).Eroded(scale * Crevice, spacing).Filled();
    }
}
