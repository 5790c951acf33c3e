using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Motion;

public sealed class MotionKernelTests
{
    private const int Z = 2;
    private const int Volumes = 14;

    private static readonly Shape Shape = new(37, 7, 5);
    private static readonly Grid Grid = new(
        Shape,
        new(Matrix3.Rotation(new(1, 2, 3), 0.4) * Matrix3.Diagonal(2, 2.5, 3), default)
    );
    private static readonly Affine Moved = new HeadPosition(new(0.05, -0.04, 0.1), new(0.7, -0.4, 0.3)).About(
        new(18, 3, 2)
    );

    private static IEnumerable<(int X, int Y)> Plane =>
        Enumerable.Range(0, Shape.SliceVoxels).Select(i => (i % Shape.Width, i / Shape.Width));

    private static IEnumerable<(int X, int Y)> Inner =>
        Plane.Where(at => at.X > 0 && at.Y > 0 && at.X < Shape.Width - 1 && at.Y < Shape.Height - 1);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_smoothed_spline_matches_the_reference(int step)
    {
        Volume volume = Noise(1, 1);
        var filter = new SplineFilter(
            Shape,
            LineFilter.Gaussian(1.4, step),
            LineFilter.Gaussian(0.8, 2),
            LineFilter.Gaussian(0.5, 1)
        );

        Spline spline = filter.Apply(volume, new(Spline.Floats(filter.Shape), 1, 1));

        int columns = Spline.Padded(filter.Shape).Width;
        foreach (int z in new[] { -1, Z, Shape.Depth + 1 })
        {
            foreach ((int i, float value) in spline.Plane(z).ToArray().Index())
                Assert.Equal(PlainMotion.Filtered(volume, filter, i % columns - 1, i / columns - 1, z), value, 1e-5);
        }
    }

    [Fact]
    public void The_interpolating_spline_passes_through_the_voxels_and_matches_the_reference_between_them()
    {
        Volume volume = Noise(1, 2);
        Spline spline = SplineFilter.Interpolating(Shape).Apply(volume, new(Spline.Floats(Shape), 1, 1));
        var result = new Volume(Shape, 2);

        spline.Resample(Affine.Identity, 1, Z, new Everywhere(Shape)[Z], result[Z].Part(0, 1));
        spline.Resample(Moved, 2, Z, new Everywhere(Shape)[Z], result[Z].Part(1, 1));

        Assert.All(Plane, at =>
        {
            Assert.Equal(volume[at.X, at.Y, Z], result[at.X, at.Y, Z], 1e-4);
            Assert.Equal(
                2 * PlainMotion.SplineAt(spline, Shape, Moved * new Vec3(at.X, at.Y, Z)),
                result[at.X, at.Y, Z, 1],
                1e-4
            );
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void Sample_weights_match_the_reference(int axis)
    {
        var weights = SampleWeights.Blurred(axis, Shape[axis], [3, 4], 0.8);
        var result = new Volume(Shape, 1);

        weights.Fill(Moved, Z, result[Z]);

        Assert.All(Plane, at =>
            Assert.Equal(
                PlainMotion.WeightAt(weights, (Moved * new Vec3(at.X, at.Y, Z))[axis]),
                result[at.X, at.Y, Z],
                1e-4
            )
        );
    }

    [Fact]
    public void Unmeasured_samples_do_not_contribute_to_the_mean()
    {
        Volume volumes = Noise(3, 3);
        var weights = new Volume(Shape, 3);
        var mean = new Volume(Shape, ShellMean.Channels);
        weights[Z][0].Fill(1);
        weights[Z][1].Fill(0.5f);
        double expected = (volumes[5, 3, Z] + 0.5 * volumes[5, 3, Z, 1]) / 1.5;

        ShellMean.Compute(volumes[Z], weights[Z], new Everywhere(Shape)[Z], mean[Z]);

        Assert.Equal(expected, mean[5, 3, Z], 1e-3);
        Assert.Equal(expected, volumes[5, 3, Z, 2], 1e-3);
        Assert.Equal(0.5, mean[5, 3, Z, ShellMean.Coverage], 1e-3);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_equations_within_a_shell_match_the_reference(bool tensor)
    {
        Volume volumes = Noise(Volumes, 4);
        Volume means = Noise(ShellMean.Channels, 5);
        var equations = new ShellEquations(Grid, new(20, 9, 4), new(0, 0.6, 0.8), Design(tensor), 0.1f);

        double[] sums = equations.Sum(volumes[Z], means, InnerMask(), Z);

        AssertSums(Inner.Select(at => PlainMotion.ShellSums(equations, volumes, means, at.X, at.Y, Z)), sums);
    }

    [Fact]
    public void The_equations_between_shells_match_the_reference()
    {
        Volume target = Noise(4, 6);
        Volume moved = Noise(1, 7);
        var equations = new WindowEquations(Grid, new(20, 9, 4));

        double[] sums = equations.Sum(target, moved, InnerMask(), Z);

        AssertSums(Inner.Select(at => PlainMotion.WindowSums(equations, target, moved, at.X, at.Y, Z)), sums);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Replacement_matches_the_reference(bool tensor)
    {
        Volume before = Noise(Volumes, 8);
        Volume after = Noise(Volumes, 8);
        var weights = new Slice(Shape.Width, Shape.Height, Volumes);
        double[] expectedWeights = [0, 0.4, .. Enumerable.Repeat(1.0, Volumes - 2)];
        for (int k = 0; k < Volumes; k++)
            weights[k].Fill((float)expectedWeights[k]);
        ShellDesign design = Design(tensor);

        new Replacement(design).Apply(after[Z], weights);

        Assert.All(Plane, at =>
        {
            double[] Samples(Volume v) => [.. Enumerable.Range(0, Volumes).Select(k => (double)v[at.X, at.Y, Z, k])];
            Assert.Equal(PlainMotion.Replaced(design, Samples(before), expectedWeights), Samples(after), (a, b) =>
                Math.Abs(a - b) < 1e-3
            );
        });
    }

    [Fact]
    public void A_nan_sample_does_not_spread()
    {
        Volume volume = Noise(1, 9);
        volume[10, 3, Z] = float.NaN;

        VolumeCorrection.Apply(volume, new(Matrix3.Identity, new(1.2, 0, 0)), SampleWeights.Sharp(2, Shape.Depth, []));

        Assert.Equal([(9, 3)], Plane.Where(at => !(volume[at.X, at.Y, Z] >= 0)));
    }

    private static ShellDesign Design(bool tensor) =>
        tensor
            ? ShellDesign.Tensor(Enumerable.Range(0, Volumes).Select(k => new SeededRandom(1, k).Direction()))
            : ShellDesign.Mean(Volumes);

    /// <summary>Noise that is uniform from 0.5 to 1.</summary>
    private static Volume Noise(int channels, int seed)
    {
        var volume = new Volume(Shape, channels);
        var random = new SeededRandom(seed);
        for (int plane = 0; plane < Shape.Depth * channels; plane++)
        {
            foreach (ref float value in volume[plane / channels][plane % channels])
                value = (float)(0.5 + 0.5 * random.Uniform());
        }

        return volume;
    }

    private static Slice InnerMask()
    {
        var mask = new Slice(Shape.Width, Shape.Height, 1);
        foreach ((int x, int y) in Inner)
            mask.Row(0, y)[x] = 1;
        return mask;
    }

    private static void AssertSums(IEnumerable<double[]> voxels, double[] sums)
    {
        double[][] parts = [.. voxels];
        Assert.Equal(parts[0].Length, sums.Length);
        for (int i = 0; i < sums.Length; i++)
            Assert.Equal(parts.Sum(part => part[i]), sums[i], 1e-3 * parts.Sum(part => Math.Abs(part[i])));
    }
}
