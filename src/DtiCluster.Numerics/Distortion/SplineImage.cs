using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using Level = DtiCluster.Numerics.Motion.Level;

namespace DtiCluster.Numerics.Distortion;

/// <summary>An image that can be sampled at any position in the world.</summary>
internal sealed class SplineImage
{
    private readonly Spline spline;
    private readonly Affine toVoxels;
    private Everywhere? everywhere;

    /// <summary>The image after the smoothing and downsampling of a level.</summary>
    public SplineImage(IVolume image, Level level)
    {
        spline = level.Filter.Apply(image, new(Spline.Floats(level.Grid.Shape), 1, 1));
        toVoxels = level.Grid.ToWorld.Inverse;
    }

    /// <summary>The image itself, interpolated with cubic B-splines.</summary>
    public SplineImage(IVolume image, Grid grid)
        : this(image, Level.Interpolating(grid)) { }

    /// <summary>The typical foreground signal, which is 0 for a blank image.</summary>
    public double Brightness => spline.Brightness;

    /// <summary>Whether a position in voxel indices lies within a volume's field of view.</summary>
    public static bool Covers(Shape shape, Vec3 voxel) =>
        Math.Abs(2 * voxel.X + 1 - shape.Width) <= shape.Width
        && Math.Abs(2 * voxel.Y + 1 - shape.Height) <= shape.Height
        && Math.Abs(2 * voxel.Z + 1 - shape.Depth) <= shape.Depth;

    /// <summary>Writes slice z of a grid.</summary>
    /// <param name="motion">Maps the points of that grid to this image's world coordinates.</param>
    public void Sample(Grid grid, Affine motion, double gain, int z, Slice result)
    {
        if (everywhere?.Shape != grid.Shape)
            everywhere = new(grid.Shape);
        spline.Resample(toVoxels * motion * grid.ToWorld, gain, z, everywhere[z], result);
    }

    public Volume Sample(Grid grid, Affine motion)
    {
        var result = new Volume(grid.Shape, 1);
        for (int z = 0; z < grid.Shape.Depth; z++)
            Sample(grid, motion, 1, z, result[z]);
        return result;
    }
}
