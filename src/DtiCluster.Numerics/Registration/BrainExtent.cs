using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Registration;

/// <summary>Where a brain lies and how large it is. Every length in a registration is a fraction of its radius.</summary>
/// <param name="Radius">
/// That of a ball with the mask's mean variance along its two longest axes, so a slab has about the whole brain's. An
/// adult's is near 76 mm.
/// </param>
/// <param name="Least">With <paramref name="Most"/>, the corners of a box along the world's axes that holds the brain.</param>
internal readonly record struct BrainExtent(Vec3 Centre, double Radius, Vec3 Least, Vec3 Most)
{
    /// <summary>In radii from the centre. What lies farther is neck, or a speck in the mask.</summary>
    public const double Farthest = 1.5;

    private const int Moments = 13;

    /// <returns>Null for an empty mask.</returns>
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
        double Least(int axis) => Math.Max(bounds.Min(box => box[axis]), centre[axis] - Farthest * radius);
        double Most(int axis) => Math.Min(bounds.Max(box => box[3 + axis]), centre[axis] + Farthest * radius);
        return new(centre, radius, new(Least(0), Least(1), Least(2)), new(Most(0), Most(1), Most(2)));
    }

    /// <summary>Cubes along the world's axes over the box, and so many more on each side.</summary>
    public Grid Enclosing(double spacing, int margin)
    {
        Vec3 size = (Most - Least) / spacing;
        int Count(int axis) => (int)Math.Ceiling(Math.Max(size[axis], 0)) + 1 + 2 * margin;
        var shape = new Shape(Count(0), Count(1), Count(2));
        Vec3 half = spacing / 2 * new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1);
        return new(shape, new(spacing * Matrix3.Identity, 0.5 * (Least + Most) - half));
    }

    /// <summary>The sums of 1, p and p pᵀ over the slice's points, and then their bounds.</summary>
    private static double[] Measure(Grid grid, Slice mask, int z)
    {
        double[] sums = new double[Moments + 6];
        Span<double> box = sums.AsSpan(Moments);
        box[..3].Fill(double.PositiveInfinity);
        box[3..].Fill(double.NegativeInfinity);
        foreach (int voxel in Masks.Indices(mask))
        {
            Vec3 place = grid.ToWorld * new Vec3(voxel % mask.Width, voxel / mask.Width, z);
            ReadOnlySpan<double> p = [place.X, place.Y, place.Z];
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
