using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The regions of a level's grid in which motion is estimated. They exclude the neck and eyes, which move
/// independently.
/// </summary>
/// <param name="Surroundings">The brain and its outer edge, which the volumes of one shell have in common.</param>
/// <param name="Sampled">The surroundings dilated by one voxel, for central differences.</param>
/// <param name="Interior">
/// The brain without its outer edge. Shells differ there: at b = 0, the surrounding CSF makes the brain look larger.
/// </param>
internal sealed record HeadRegion(BitVolume Brain, BitVolume Surroundings, BitVolume Sampled, BitVolume Interior)
{
    // Both widths are in voxels of the level.
    private const double Margin = 2;
    private const double EdgeWidth = 3;

    // A thin structure, such as a spinal cord, has almost no interior, so its surroundings are used instead.
    private const double MinInteriorFraction = 0.2;

    public static HeadRegion Everything(Shape shape)
    {
        BitVolume all = ~new BitVolume(shape);
        return new(all, all, all, all);
    }

    /// <summary>The interior, resampled to a coarser grid that starts at the same voxel.</summary>
    public BitVolume InteriorOn(Grid coarse, Grid own)
    {
        Affine toOwn = own.ToWorld.Inverse * coarse.ToWorld;
        var result = new BitVolume(coarse.Shape);
        for (int z = 0; z < coarse.Shape.Depth; z++)
        {
            for (int voxel = 0; voxel < coarse.Shape.SliceVoxels; voxel++)
            {
                (int y, int x) = Math.DivRem(voxel, coarse.Shape.Width);
                result[x, y, z] = Interior.Nearest(toOwn * new Vec3(x, y, z));
            }
        }

        return result;
    }

    /// <summary>Finds the regions in the mean image of a shell.</summary>
    public static HeadRegion Of(IVolume mean, Level level)
    {
        BitVolume brain = BrainMask.Find(mean, level.Grid);
        Vec3 spacing = level.Grid.Spacing;
        BitVolume surroundings = brain.Dilated(Margin * level.Edge, spacing);
        BitVolume interior = brain.Eroded(EdgeWidth * level.Edge, spacing);
        return new(
            brain,
            surroundings,
            surroundings.Dilated(1, new(1, 1, 1)),
            interior.Count > MinInteriorFraction * brain.Count ? interior : surroundings
        );
    }
}
