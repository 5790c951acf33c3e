using DtiCluster.Numerics.Distortion;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Distortion;

public sealed class DistortionKernelTests
{
    private static readonly LineGrid Grid = new(new(new(3, 8, 7), new(Matrix3.Diagonal(2, 2.5, 3), default)), axis: 1);

    private static IEnumerable<int> Faces =>
        from k in Enumerable.Range(0, Grid.Length + 1)
        from line in Enumerable.Range(0, Grid.Lines)
        select Grid.Start(k) + line;

    [Fact]
    public void The_system_is_multiplied_and_solved_as_its_dense_matrix_is()
    {
        float[] weights = Noise(0, 1, seed: 1);
        float[] x = Noise(-1, 1, seed: 2);
        var system = new LineSystem(Grid, 0.3);
        Planes.AddScaled(weights, 1, system.Diagonal);
        Matrix<double> dense =
            PlainDistortion.Laplacian(Grid.Faces.Shape, Grid.Faces.Spacing, 0.3)
            + Matrix<double>.Build.DenseOfDiagonalVector(Dense(weights));
        float[] product = Grid.NewArray();

        system.Multiply(x, product);
        float[] solution = system.Solve(x, maxIterations: 100, tolerance: 1e-6);

        Assert.InRange((dense * Dense(x) - Dense(product)).InfinityNorm(), 0, 1e-5);
        Assert.InRange((dense.Solve(Dense(x)) - Dense(solution)).InfinityNorm(), 0, 1e-4);
    }

    [Fact]
    public void The_warp_of_each_line_matches_the_reference()
    {
        float[] image = Noise(0.5f, 1, seed: 3);
        float[] shifts = Noise(-3, 3, seed: 4);
        (float[] sum, float[] derivatives) = (Grid.NewArray(), Grid.NewArray());

        new LineWarp(Grid, image).AddTo(sum, 2, shifts, -0.8f, derivatives);

        Assert.All(Enumerable.Range(0, Grid.Lines), line =>
        {
            double[] values = [.. Enumerable.Range(0, Grid.Length).Select(k => (double)image[Grid.Start(k) + line])];
            (double Value, double Slope) At(int k) =>
                PlainDistortion.Cumulative(values, k - 0.8 * shifts[Grid.Start(k) + line]);
            for (int k = 0; k < Grid.Length; k++)
            {
                Assert.Equal(2 * (At(k + 1).Value - At(k).Value), sum[Grid.Start(k) + line], 1e-4);
                Assert.Equal(2 * -0.8 * At(k).Slope, derivatives[Grid.Start(k) + line], 1e-4);
            }
        });
    }

    [Fact]
    public void Unfolding_bounds_every_slope_and_leaves_a_smooth_field_unchanged()
    {
        float[] rough = Noise(-5, 5, seed: 5);
        float[] smooth = Noise(-0.2f, 0.2f, seed: 6);

        LineWarp.Unfold(Grid, rough, -0.95f, 0.5f);
        LineWarp.Unfold(Grid, smooth, -0.95f, 0.5f);

        Assert.All(Faces.Skip(Grid.Lines), i => Assert.InRange(rough[i] - rough[i - Grid.Stride], -0.9501, 0.5001));
        Assert.Equal(Noise(-0.2f, 0.2f, seed: 6), smooth);
    }

    [Fact]
    public void A_volume_is_resampled_once_through_its_motion_and_a_field_that_moves_with_it()
    {
        Grid grid = Painter.PlainGrid(new(21, 30, 22));
        static double Signal(Vec3 p) => 100 + 30 * Math.Sin(0.3 * p.X + 0.4 * p.Y) + p.Z;
        static double Shift(Vec3 p) => 0.1 * p.X - 0.3 * (p.Y - 15);
        Volume volume = Painter.Paint(grid, 1, (p, value) => value[0] = (float)Signal(p));
        var warp = new FieldWarp(Painter.Paint(grid, 1, (p, value) => value[0] = (float)Shift(p)), axis: 1)
        {
            Scale = -0.5,
        };
        Affine motion = new HeadPosition(new(0.1, -0.05, 0.2), new(0.5, 0.3, -0.4)).About(new(10, 15, 11));
        Vec3 Acquired(Vec3 p) => motion * p + new Vec3(0, -0.5 * Shift(p), 0);

        VolumeCorrection.Apply(volume, motion, SampleWeights.Sharp(2, grid.Shape.Depth, []), warp);

        Vec3 at = new(9, 12, 10);
        Vec3 Derivative(int axis) => Acquired(at + Matrix3.Identity.Column(axis)) - Acquired(at);
        Assert.Equal(
            Signal(Acquired(at)) * new Matrix3(Derivative(0), Derivative(1), Derivative(2)).Determinant,
            volume[9, 12, 10],
            0.02
        );
    }

    [Fact]
    public void Several_wraps_are_removed_around_a_patch_of_noise()
    {
        Grid grid = Painter.PlainGrid(new(30, 20, 9));
        static double Phase(Vec3 p) => 0.9 * (p.X - 14.5) + Math.Sin(0.5 * p.Y);
        static bool IsNoise(Vec3 p) => (p - new Vec3(15, 10, 4)).Length < 3;
        Volume phase = Painter.Paint(grid, 1, (p, value) =>
            value[0] = (float)Math.IEEERemainder(IsNoise(p) ? 977 * p.Dot(p) : Phase(p), Math.Tau)
        );

        new PhaseUnwrapping(phase, ~new BitVolume(grid.Shape)).Apply();

        Assert.All(
            from z in Enumerable.Range(0, 9)
            from y in Enumerable.Range(0, 20)
            from x in Enumerable.Range(0, 30)
            where !IsNoise(new(x, y, z))
            select (x, y, z),
            at => Assert.Equal(Phase(new(at.x, at.y, at.z)), phase[at.x, at.y, at.z], 1e-4)
        );
    }

    private static Vector<double> Dense(float[] values) =>
        Vector<double>.Build.DenseOfEnumerable(Faces.Select(i => (double)values[i]));

    private static float[] Noise(float low, float high, int seed)
    {
        var random = new Random(seed);
        float[] values = Grid.NewArray();
        foreach (int i in Faces)
            values[i] = low + (high - low) * random.NextSingle();
        return values;
    }
}
