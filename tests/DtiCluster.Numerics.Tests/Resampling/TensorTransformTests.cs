using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Resampling;

public sealed class TensorTransformTests
{
    private static readonly Grid From = PlainResampling.Oblique(new(13, 11, 7));
    private static readonly Grid To = new(new(11, 13, 9), new(2.3 * Matrix3.Identity, new(-12, -14, -9)));
    private static readonly Grid WarpGrid = PlainResampling.Oblique(new(31, 25, 21));
    private static readonly Affine Shear = new(
        new(new(1.1, 0.3, 0), new(0.1, 0.8, -0.2), new(0.4, 0, 1)),
        new(1, -2, 0.5)
    );

    private static readonly (Volume Tensors, Volume Mask) Input = PlainResampling.Field(From, p =>
        p.Length < 12 && Matrix3.Rotation(new(1, 0.1 * p.Y, 0.5), 0.05 * p.X) is var rotation
            ? rotation * Matrix3.Diagonal(1.6e-3 + 2e-5 * p.Z, 7e-4, 2e-4) * rotation.Transposed
            : null
    );

    public static TheoryData<string, bool> Cases =>
        new()
        {
            { "Rotation", false },
            { "Rotation", true },
            { "Ppd", false },
            { "Ppd", true },
            { "Full", true },
            { "None", false },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_matrix_matches_the_reference(string reorientation, bool mirrored)
    {
        Affine matrix = new Affine(Matrix3.Diagonal(mirrored ? -1 : 1, 1, 1), default) * Shear;
        var transform = new TensorTransform(From, To)
        {
            Matrix = matrix,
            Reorientation = Enum.Parse<Reorientation>(reorientation),
        };

        AssertMatchesReference(transform, point => matrix.Inverse * point, _ => matrix.Linear, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_warp_comes_after_the_matrix_and_its_jacobian_is_inverted(string reorientation, bool mirrored)
    {
        // The displacement is linear along each axis of the warp's grid, so that interpolation and differences are
        // exact.
        static Vec3 Back(Vec3 p) =>
            WarpGrid.VoxelFrame.Transposed * p is var v
                ? p + new Vec3(0.02 * v.Y * v.Z + 1, 0.2 * v.X, -0.01 * v.X * v.Y)
                : default;
        static Matrix3 Slopes(Vec3 p) =>
            50 * new Matrix3(Change(p, new(0.01, 0, 0)), Change(p, new(0, 0.01, 0)), Change(p, new(0, 0, 0.01)));
        static Vec3 Change(Vec3 p, Vec3 step) => Back(p + step) - Back(p - step);
        var transform = new TensorTransform(From, To)
        {
            Matrix = Shear,
            Warp = WarpOf(WarpGrid, p => Back(p) - p, Matrix3.Diagonal(mirrored ? -1 : 1, 1, 1)),
            Reorientation = Enum.Parse<Reorientation>(reorientation),
        };

        AssertMatchesReference(
            transform,
            point => Shear.Inverse * Back(point),
            point => Slopes(point).Inverse * Shear.Linear,
            3e-8
        );
    }

    [Fact]
    public void A_warp_moves_nothing_beyond_its_grid()
    {
        var far = new Grid(new(3, 3, 3), new(Matrix3.Identity, new(100, 0, 0)));

        AssertMatchesReference(
            new(From, To) { Warp = WarpOf(far, p => p, Matrix3.Identity) },
            point => point,
            _ => Matrix3.Identity,
            1e-8
        );
    }

    [Fact]
    public void A_collapsed_warp_is_counted_and_leaves_finite_tensors()
    {
        (Volume tensors, Volume mask, int folded) = Apply(
            new(From, To) { Warp = WarpOf(WarpGrid, p => new(-p.X, 0, 0), Matrix3.Identity) }
        );

        Assert.Equal(PlainResampling.Voxels(To.Shape).Count(v => mask[v.X, v.Y, v.Z] > 0), folded);
        Assert.True(folded > 100);
        Assert.All(PlainResampling.Voxels(To.Shape), v =>
            Assert.InRange(PlainTensor.Norm(PlainResampling.TensorAt(tensors, v.X, v.Y, v.Z)), 0, 3e-3)
        );
    }

    private static Warp WarpOf(Grid grid, Func<Vec3, Vec3> displacement, Matrix3 storedAxes) =>
        new(grid, Painter.Paint(grid, 3, (place, u) =>
            {
                Vec3 stored = storedAxes * displacement(place);
                u[0] = (float)stored.X;
                u[1] = (float)stored.Y;
                u[2] = (float)stored.Z;
            }), storedAxes);

    private static (Volume Tensors, Volume Mask, int Folded) Apply(TensorTransform transform)
    {
        Volume logs = new(From.Shape, 6);
        Volume tensors = new(To.Shape, 6);
        Volume mask = new(To.Shape, 1);
        for (int z = 0; z < From.Shape.Depth; z++)
            LogDomain.ToLog(Input.Tensors[z], Input.Mask[z], LogDomain.DiffusionUnit, logs[z]);
        return (
            tensors,
            mask,
            Enumerable.Range(0, To.Shape.Depth).Sum(z => transform.Apply(logs, Input.Mask, z, tensors[z], mask[z]))
        );
    }

    private static void AssertMatchesReference(
        TensorTransform transform,
        Func<Vec3, Vec3> back,
        Func<Vec3, Matrix3> jacobian,
        double tolerance
    )
    {
        (Volume tensors, Volume mask, int folded) = Apply(transform);
        int inside = 0;
        foreach ((int x, int y, int z) in PlainResampling.Voxels(To.Shape))
        {
            Vec3 point = To.ToWorld * new Vec3(x, y, z);
            (Matrix3 log, double weight) = PlainResampling.Interpolate(
                Input.Tensors,
                Input.Mask,
                From.ToWorld.Inverse * back(point),
                d => PlainTensor.Function(d, Math.Log)
            );
            Matrix3 expected =
                weight > 0.5
                    ? PlainResampling.Reorient(
                        PlainTensor.Function(log, Math.Exp),
                        jacobian(point),
                        transform.Reorientation
                    )
                    : default;
            Assert.Equal(weight > 0.5 ? 1 : 0, mask[x, y, z]);
            Assert.InRange(PlainTensor.Distance(expected, PlainResampling.TensorAt(tensors, x, y, z)), 0, tolerance);
            inside += weight > 0.5 ? 1 : 0;
        }

        Assert.InRange(inside, 200, 1000);
        Assert.Equal(0, folded);
    }
}
