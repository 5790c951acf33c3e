using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Registration;

/// <summary>The position and size of a brain. Every length in a registration is relative to its radius.</summary>
/// <param name="Radius">
/// The radius of a ball whose variance equals the mask's mean variance along its two longest axes, so that a slab has
/// about the radius of the whole brain. It is about 76 mm for an adult.
/// </param>
/// <param name="Min">
/// The lower corner of the brain's bounding box in world axes; <paramref name="Max"/> is the upper corner.
/// </param>
internal readonly record struct BrainExtent(Vec3 Centre, double Radius, Vec3 Min, Vec3 Max)
{
    /// <summary>
    /// The largest extent of the box from the centre, in radii. Anything farther is neck or a stray voxel of the mask.
    /// </summary>
    public const double MaxRadii = 1.5;

    private const int Moments = 13;

    /// <returns>The extent, or null if the mask is empty.</returns>
    public static BrainExtent? Of<TField>(ITiles<TField> tiles, Grid grid, TField mask)
        where TField : class, IVolume
    {
        double[][] slices = tiles.Rows(grid.Shape.Depth, Moments + 6, z => Measure(grid, mask[z], z));
        double[] sums = [.. Enumerable.Range(0, Moments).Select(i => slices.Sum(slice => slice[i]))];
        double count = sums[0];
        if (count == 0)
            return null;

        var centre = new Vec3(sums[1], sums[2], sums[3]) / count;
        Matrix<double> covariance = Matrix<double>.Build.Dense(3, 3, (i, j) =>
            sums[4 + 3 * i + j] / count - centre[i] * centre[j]
        );
        double[] variances =
        [
            .. covariance.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order(),
        ];
        double radius = Math.Max(Math.Sqrt(2.5 * Math.Abs(variances[1] + variances[2])), grid.SmallestEdge);

        double[][] bounds = [.. slices.Select(slice => slice[Moments..])];
        double Min(int axis) => Math.Max(bounds.Min(box => box[axis]), centre[axis] - MaxRadii * radius);
        double Max(int axis) => Math.Min(bounds.Max(box => box[3 + axis]), centre[axis] + MaxRadii * radius);
        return new(centre, radius, new(Min(0), Min(1), Min(2)), new(Max(0), Max(1), Max(2)));
    }

    /// <summary>
    /// An isotropic grid along the world axes that covers the box, with a margin in voxels on each side.
    /// </summary>
    public Grid Enclosing(double spacing, int margin)
    {
        Vec3 size = (Max - Min) / spacing;
        int Count(int axis) => (int)Math.Ceiling(Math.Max(size[axis], 0)) + 1 + 2 * margin;
        var shape = new Shape(Count(0), Count(1), Count(2));
        Vec3 half = spacing / 2 * new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1);
        return new(shape, new(spacing * Matrix3.Identity, 0.5 * (Min + Max) - half));
    }

    /// <summary>
    /// Returns the sums of 1, p and p pᵀ over the slice's mask points p, followed by their bounding box.
    /// </summary>
    private static double[] Measure(Grid grid, Slice mask, int z)
    {
        double[] sums = new double[Moments + 6];
        Span<double> box = sums.AsSpan(Moments);
        box[..3].Fill(double.PositiveInfinity);
        box[3..].Fill(double.NegativeInfinity);
        foreach (int voxel in Masks.Indices(mask))
        {
            Vec3 point = grid.ToWorld * new Vec3(voxel % mask.Width, voxel / mask.Width, z);
            ReadOnlySpan<double> p = [point.X, point.Y, point.Z];
            sums[0]++;
            for (int i = 0; i < 3; i++)
            {
                sums[1 + i] += p[i];
                box[i] = double.MinNative(box[i], p[i]);
                box[3 + i] = double.MaxNative(box[3 + i], p[i]);
                for (int j = 0; j < 3; j++)
                    sums[4 + 3 * i + j] += p[i] * p[j];
            }
        }

        return sums;
    }
}
