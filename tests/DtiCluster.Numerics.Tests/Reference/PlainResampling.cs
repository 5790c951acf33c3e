using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>
/// Reference implementations of interpolation, reorientation and tracking, one point at a time in double precision.
/// </summary>
internal static class PlainResampling
{
    /// <summary>An oblique grid with anisotropic voxels, centred on the world origin.</summary>
    public static Grid Oblique(Shape shape)
    {
        Matrix3 axes = Matrix3.Rotation(new(1, 2, 3), 0.4) * Matrix3.Diagonal(-2, 2.5, 3);
        return new(shape, new(axes, -0.5 * (axes * new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1))));
    }

    public static IEnumerable<(int X, int Y, int Z)> Voxels(Shape shape) =>
        Enumerable
            .Range(0, (int)shape.Voxels)
            .Select(i => (i % shape.Width, i / shape.Width % shape.Height, i / shape.SliceVoxels));

    /// <summary>
    /// Builds tensors and their mask from a function of the world point, which returns null outside the mask.
    /// </summary>
    public static (Volume Tensors, Volume Mask) Field(Grid grid, Func<Vec3, Matrix3?> rule) =>
        (
            Painter.Paint(grid, 6, (place, values) => Painter.Put(rule(place) ?? default, values)),
            Painter.Paint(grid, 1, (place, value) => value[0] = rule(place) is null ? 0 : 1)
        );

    public static Matrix3 TensorAt(Volume tensors, int x, int y, int z) =>
        PlainTensor.Unpack(tensors[z], y * tensors.Shape.Width + x);

    /// <summary>The mask voxels around a point, with their trilinear weights.</summary>
    public static (int X, int Y, int Z, double Weight)[] Corners(Volume mask, Vec3 voxel) =>
        [
            .. from corner in Enumerable.Range(0, 8)
            let x = (int)Math.Floor(voxel.X) + corner % 2
            let y = (int)Math.Floor(voxel.Y) + corner / 2 % 2
            let z = (int)Math.Floor(voxel.Z) + corner / 4
            where
                x >= 0
                && y >= 0
                && z >= 0
                && x < mask.Shape.Width
                && y < mask.Shape.Height
                && z < mask.Shape.Depth
                && mask[x, y, z] > 0
            select (x, y, z, (1 - Math.Abs(voxel.X - x)) * (1 - Math.Abs(voxel.Y - y)) * (1 - Math.Abs(voxel.Z - z))),
        ];

    /// <summary>The mask-normalised mean of a function of the tensors, and the interpolated mask.</summary>
    public static (Matrix3 Mean, double Weight) Interpolate(
        Volume tensors,
        Volume mask,
        Vec3 voxel,
        Func<Matrix3, Matrix3> function
    )
    {
        var corners = Corners(mask, voxel);
        double weight = corners.Sum(corner => corner.Weight);
        Matrix3 total = corners.Aggregate(default(Matrix3), (sum, c) =>
            sum + c.Weight * function(TensorAt(tensors, c.X, c.Y, c.Z))
        );
        return (weight > 0 ? 1 / weight * total : default, weight);
    }

    public static Matrix3 Reorient(Matrix3 tensor, Matrix3 jacobian, Reorientation how)
    {
        (double[] l, Vec3[] e) = PlainTensor.Eigen(tensor);
        Vec3 first = (jacobian * e[0]).Unit;
        Vec3 third = first.Cross(jacobian * e[1]).Unit;
        var svd = Matrix<double>.Build.Dense(3, 3, (i, j) => jacobian[i, j]).Svd();
        Vec3[] polar =
        [
            .. (svd.U * svd.VT).EnumerateColumns().Select(column => new Vec3(column[0], column[1], column[2])),
        ];
        Matrix3 rotation = how switch
        {
            Reorientation.Rotation => new(polar[0], polar[1], polar[2]),
            Reorientation.Full => jacobian,
            _ => Matrix3.Identity,
        };
        return how == Reorientation.Ppd
            ? l[0] * Tissue.Along(first) + l[1] * Tissue.Along(third.Cross(first)) + l[2] * Tissue.Along(third)
            : rotation * tensor * rotation.Transposed;
    }

    /// <summary>The streamline through a seed, from one end to the other.</summary>
    public static Vec3[] Track(Volume tensors, Volume mask, Grid grid, TrackingRules rules, Vec3 seed)
    {
        (Matrix3 Mean, double Weight) At(Vec3 place) =>
            Interpolate(tensors, mask, grid.ToWorld.Inverse * place, tensor => tensor);
        Vec3 Slope(Vec3 place, Vec3 along) =>
            PlainTensor.Eigen(At(place).Mean).Vectors[0] is var e1 && e1.Dot(along) < 0 ? -e1 : e1;
        IEnumerable<Vec3> Half(Vec3 heading)
        {
            double h = rules.Step;
            for (
                Vec3 p = seed;
                At(p) is { Weight: > 0.5 } here && PlainTensor.MapOf(Measure.Fa, here.Mean, false) >= rules.Threshold;

            )
            {
                yield return p;
                Vec3 k1 = Slope(p, heading);
                Vec3 k2 = Slope(p + h / 2 * k1, k1);
                Vec3 k3 = Slope(p + h / 2 * k2, k2);
                Vec3 k4 = Slope(p + h * k3, k3);
                Vec3 direction = (k1 + 2 * k2 + 2 * k3 + k4).Unit;
                if (p != seed && direction.Dot(heading) < double.CosPi(rules.Angle / 180))
                    break;
                p = p + h * direction;
                heading = direction;
            }
        }

        Vec3 start = Slope(seed, default);
        return [.. Half(-start).Skip(1).Reverse(), .. Half(start)];
    }
}
