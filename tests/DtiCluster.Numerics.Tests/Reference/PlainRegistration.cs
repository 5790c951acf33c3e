using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Reference implementations of the registration kernels, one voxel at a time in double precision.</summary>
internal static class PlainRegistration
{
    private static readonly Matrix3[] TracelessBasis =
    [
        1 / Math.Sqrt(2) * Matrix3.Diagonal(1, -1, 0),
        1 / Math.Sqrt(6) * Matrix3.Diagonal(-1, -1, 2),
        OffDiagonal(0, 1),
        OffDiagonal(0, 2),
        OffDiagonal(1, 2),
    ];

    public static double[] Channels(Volume volume, Vec3 voxel) =>
        [.. Enumerable.Range(0, volume.Channels).Select(channel => volume.At(voxel, channel))];

    public static Vec3 Vector(IReadOnlyList<double> values) => new(values[0], values[1], values[2]);

    /// <summary>Interpolates trilinearly, repeating the edge values.</summary>
    public static double[] Sample(Volume volume, Vec3 voxel)
    {
        Vec3 inside = Clamp(voxel, volume.Shape);
        double[] sums = new double[volume.Channels];
        foreach (Vec3 offset in new Shape(2, 2, 2).Corners())
        {
            Vec3 corner = new Vec3(Math.Floor(inside.X), Math.Floor(inside.Y), Math.Floor(inside.Z)) + offset;
            Vec3 apart = corner - inside;
            double weight = (1 - Math.Abs(apart.X)) * (1 - Math.Abs(apart.Y)) * (1 - Math.Abs(apart.Z));
            for (int channel = 0; channel < sums.Length; channel++)
                sums[channel] += weight * volume.At(Clamp(corner, volume.Shape), channel);
        }

        return sums;
    }

    /// <summary>The central-difference gradient, per voxel.</summary>
    public static Vec3 Gradient(Volume volume, Vec3 voxel, int channel)
    {
        double Along(Vec3 step) =>
            (
                volume.At(Clamp(voxel + step, volume.Shape), channel)
                - volume.At(Clamp(voxel - step, volume.Shape), channel)
            ) / 2;
        return new(Along(new(1, 0, 0)), Along(new(0, 1, 0)), Along(new(0, 0, 1)));
    }

    public static Matrix3 Jacobian(Volume displacements, Grid grid, Vec3 voxel) =>
        Matrix3.Identity
        + new Matrix3(
            Gradient(displacements, voxel, 0),
            Gradient(displacements, voxel, 1),
            Gradient(displacements, voxel, 2)
        ).Transposed * grid.ToWorld.Linear.Inverse;

    /// <summary>A tensor's coordinates in the orthonormal basis of traceless tensors.</summary>
    public static double[] Traceless(Matrix3 d) =>
        [.. TracelessBasis.Select(b => b.X.Dot(d.X) + b.Y.Dot(d.Y) + b.Z.Dot(d.Z))];

    public static double Length(IEnumerable<double> values) => Math.Sqrt(values.Sum(value => value * value));

    /// <summary>
    /// The features at a point, with the tensor reoriented by the inverse of the Jacobian's rotation.
    /// </summary>
    public static double[] Warp(Volume features, Vec3 voxel, Matrix3 jacobian)
    {
        double[] stored = Sample(features, voxel);
        double coverage = stored[Features.Coverage];
        double[] values = [.. stored.Select(value => value / coverage)];
        values[Features.Coverage] = Math.Max(2 * coverage - 1, 0);
        if (features.Channels == Features.FaChannels)
            return values;
        Matrix3 tensor = TracelessBasis
            .Select((b, i) => values[Features.Anisotropy + i] * b)
            .Aggregate((a, b) => a + b);
        Matrix3 rotation = jacobian.PolarFactor;
        Traceless(rotation.Transposed * tensor * rotation).CopyTo(values, Features.Anisotropy);
        return [.. values, Features.StrengthLevel * PlainTensor.Norm(tensor)];
    }

    public static (Vec3 Force, Matrix3 Hessian, double Residual) Equations(Volume reference, Volume warped, Vec3 voxel)
    {
        Vec3 force = default;
        Matrix3 hessian = default;
        double residual = 0;
        for (int channel = Features.Brain; channel < warped.Channels; channel++)
        {
            Vec3 g = 0.5 * (Gradient(reference, voxel, channel) + Gradient(warped, voxel, channel));
            double r = reference.At(voxel, channel) - warped.At(voxel, channel);
            force += r * g;
            hessian += new Matrix3(g.X * g, g.Y * g, g.Z * g);
            residual += r * r;
        }

        double weight = reference.At(voxel) * warped.At(voxel) / (1 + residual / NormalEquations.Outlier);
        return (weight * force, weight * hessian, weight * residual);
    }

    /// <summary>The displacement after one step of demons, with no averaging over neighbours.</summary>
    public static Vec3 Step(Volume reference, Volume warped, Volume displacements, Grid grid, Vec3 voxel)
    {
        (Vec3 force, Matrix3 h, double residual) = Equations(reference, warped, voxel);
        double damping =
            DemonsStep.TraceDamping * (h.X.X + h.Y.Y + h.Z.Z)
            + DemonsStep.ResidualDamping * residual
            + DemonsStep.MinDamping;
        Vec3 step = (DemonsStep.HessianWeight * h + damping * Matrix3.Identity).Inverse * force;
        Matrix3 jacobian = Jacobian(displacements, grid, voxel);
        double freedom =
            (jacobian.Determinant - DemonsStep.StiffJacobian) / (DemonsStep.FreeJacobian - DemonsStep.StiffJacobian);
        return Vector(Channels(displacements, voxel))
            + grid.SmallestEdge * Math.Clamp(freedom, 0, 1) * (jacobian * step);
    }

    private static Vec3 Clamp(Vec3 voxel, Shape shape) =>
        new(
            Math.Clamp(voxel.X, 0, shape.Width - 1),
            Math.Clamp(voxel.Y, 0, shape.Height - 1),
            Math.Clamp(voxel.Z, 0, shape.Depth - 1)
        );

    private static Matrix3 OffDiagonal(int i, int j)
    {
        Vec3 a = Matrix3.Identity.Column(i);
        Vec3 b = Matrix3.Identity.Column(j);
        var outer = new Matrix3(b.X * a, b.Y * a, b.Z * a);
        return 1 / Math.Sqrt(2) * (outer + outer.Transposed);
    }
}
