using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Neighbourhoods;

public sealed class NeighbourhoodTests
{
    private static readonly Vec3 Spacing = new(1.5, 2, 3.5);

    [Theory]
    [InlineData(19, 7, 5, 4)]
    [InlineData(19, 7, 5, 40)]
    [InlineData(1, 1, 3, 6)]
    [InlineData(33, 2, 1, 6)]
    public void The_mask_normalised_gaussian_matches_its_sum(int width, int height, int depth, double fwhm)
    {
        (Volume values, Volume mask, Vec3[] inside) = RandomField(new(width, height, depth));
        var gaussian = SeparableFilter.Gaussian(
            fwhm,
            new(values.Shape, new(Matrix3.Diagonal(Spacing.X, Spacing.Y, Spacing.Z), default))
        );
        double Tap(double offset, int axis)
        {
            double sigma = fwhm / Math.Sqrt(8 * Math.Log(2)) / Spacing[axis];
            return Math.Abs(offset) <= Math.Ceiling(3 * sigma) ? Math.Exp(-offset * offset / (2 * sigma * sigma)) : 0;
        }

        double Weight(Vec3 offset) => Tap(offset.X, 0) * Tap(offset.Y, 1) * Tap(offset.Z, 2);
        AssertEverywhere(
            mask,
            2,
            (z, slice) => gaussian.ApplyWithin(values, mask, z, slice),
            (p, channel) => inside.Sum(q => Weight(q - p) * At(values, q, channel)) / inside.Sum(q => Weight(q - p))
        );
    }

    [Theory]
    [InlineData(19, 7, 5)]
    [InlineData(1, 4, 1)]
    [InlineData(33, 1, 2)]
    public void The_gradient_is_central_or_one_sided_as_the_mask_allows(int width, int height, int depth)
    {
        (Volume values, Volume mask, Vec3[] inside) = RandomField(new(width, height, depth));
        double Derivative(Vec3 p, int axis, int channel)
        {
            Vec3 step = Matrix3.Identity.Column(axis);
            Vec3 before = inside.Contains(p - step) ? p - step : p;
            Vec3 after = inside.Contains(p + step) ? p + step : p;
            return before == after
                ? 0
                : (At(values, after, channel) - At(values, before, channel))
                    / ((after - before).Length * Spacing[axis]);
        }

        AssertEverywhere(
            mask,
            1,
            (z, slice) => GradientNorm.Compute(values, mask, Spacing, z, slice),
            (p, _) => Math.Sqrt(Enumerable.Range(0, 6).Sum(i => Math.Pow(Derivative(p, i / 2, i % 2), 2)))
        );
    }

    private static double At(Volume volume, Vec3 p, int channel = 0) => volume[(int)p.X, (int)p.Y, (int)p.Z, channel];

    private static IEnumerable<Vec3> Voxels(Shape shape) =>
        Enumerable
            .Range(0, (int)shape.Voxels)
            .Select(i => new Vec3(i % shape.Width, i / shape.Width % shape.Height, i / shape.SliceVoxels));

    private static (Volume Values, Volume Mask, Vec3[] Inside) RandomField(Shape shape)
    {
        var random = new Random(9);
        Volume values = new(shape, 2);
        Volume mask = new(shape, 1);
        Vec3[] inside = [.. Voxels(shape).Where(_ => random.NextDouble() < 0.7)];
        foreach ((int x, int y, int z) in inside.Select(p => ((int)p.X, (int)p.Y, (int)p.Z)))
        {
            mask[x, y, z] = 1;
            values[x, y, z, 0] = random.NextSingle();
            values[x, y, z, 1] = random.NextSingle() - 3;
        }
        return (values, mask, inside);
    }

    private static void AssertEverywhere(
        Volume mask,
        int channels,
        Action<int, Slice> kernel,
        Func<Vec3, int, double> reference
    )
    {
        var result = new Volume(mask.Shape, channels);
        for (int z = 0; z < mask.Shape.Depth; z++)
            kernel(z, result[z]);
        foreach (Vec3 p in Voxels(mask.Shape))
            Assert.All(Enumerable.Range(0, channels), c =>
                Assert.Equal(At(mask, p) > 0 ? reference(p, c) : 0, At(result, p, c), 3e-6)
            );
    }
}
