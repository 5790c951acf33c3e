using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// Finds the head in an anatomical image: the largest bright component, with the dark bone and CSF that it encloses.
/// </summary>
internal static class HeadMask
{
    // The radius of the closing, in mm. Specks of noise are removed first, so that it does not connect them to the
    // head.
    private const double Gap = 4;

    public static BitVolume Find(IVolume image, Grid grid)
    {
        Vec3 voxel = new(1, 1, 1);
        var bright = BitVolume.Above(image, Foreground.Threshold(image));
        BitVolume solid = bright.Eroded(1, voxel).Dilated(1, voxel);

        // Very small voxels belong to a small head.
        double gap = Math.Min(Gap, 8 * grid.SmallestEdge);
        return solid.Count == 0
            ? bright
            : solid.Dilated(gap, grid.Spacing).LargestComponent().Filled().Eroded(gap, grid.Spacing);
    }
}
