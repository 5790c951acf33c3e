using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Tests.Reference.PlainField;

namespace DtiCluster.Numerics.Tests.Fourier;

public sealed class PassBandTests
{
    private static readonly Grid Grid = new(new(7, 5, 3), new(Matrix3.Diagonal(1.5, 2, 3.5), default));

    [Theory]
    [InlineData(FilterShape.Gaussian, FilterBoundary.Periodic)]
    [InlineData(FilterShape.Gaussian, FilterBoundary.Pad)]
    [InlineData(FilterShape.Butterworth, FilterBoundary.Periodic)]
    [InlineData(FilterShape.Butterworth, FilterBoundary.Pad)]
    [InlineData(FilterShape.Ideal, FilterBoundary.Periodic)]
    [InlineData(FilterShape.Ideal, FilterBoundary.Pad)]
    public void Every_band_matches_a_convolution_with_the_gains_own_kernel(FilterShape shape, FilterBoundary boundary)
    {
        Volume values = Noise(Grid.Shape, 6, 1);
        Volume mask = MaskSome(values);
        Func<Vec3, int, double> narrow = PlainLowPass(values, mask, 0.12, shape, boundary);
        Func<Vec3, int, double> wide = PlainLowPass(values, mask, 0.21, shape, boundary);
        void Check(double lowest, double highest, Func<Vec3, int, double> expected)
        {
            Volume result = new PassBand(Grid, lowest, highest, shape, boundary).Apply(
                LocalTiles.Instance,
                values,
                mask
            );
            foreach (Vec3 p in Points(Grid.Shape))
            {
                for (int channel = 0; channel < 6; channel++)
                    Assert.Equal(mask.At(p) > 0 ? expected(p, channel) : 0, result.At(p, channel), 3e-6);
            }
        }

        Check(0, 0.12, narrow);
        Check(0.12, double.PositiveInfinity, (p, channel) => values.At(p, channel) - narrow(p, channel));
        Check(0.12, 0.21, (p, channel) => wide(p, channel) - narrow(p, channel));
        Check(0, 0, (_, _) => 0);
    }

    [Fact]
    public void Padding_adds_two_periods_of_the_cutoff_but_not_to_a_single_slice()
    {
        Assert.Equal(new(24, 15, 9), new LowPass(Grid, 0.1, FilterShape.Ideal, FilterBoundary.Pad).Padded);
        Assert.Equal(
            new(24, 15, 1),
            new LowPass(Grid with { Shape = new(7, 5, 1) }, 0.1, FilterShape.Ideal, FilterBoundary.Pad).Padded
        );
        Assert.False(new LowPass(Grid, 1e-300, FilterShape.Ideal, FilterBoundary.Pad).Fits);
    }

    [Fact]
    public void The_ideal_filter_passes_a_wave_at_exactly_its_cutoff()
    {
        var grid = new Grid(new(30, 1, 1), Affine.Identity);
        Volume wave = new(grid.Shape, 6);
        Volume mask = new(grid.Shape, 1);
        for (int x = 0; x < 30; x++)
        {
            wave[x, 0, 0] = MathF.Cos(2 * MathF.PI * 0.3f * x);
            mask[x, 0, 0] = 1;
        }

        Volume result = new LowPass(grid, 0.3, FilterShape.Ideal, FilterBoundary.Periodic).Apply(
            LocalTiles.Instance,
            wave,
            mask
        );

        Assert.Equal(1, result[0, 0, 0], 1e-5);
    }

    private static Func<Vec3, int, double> PlainLowPass(
        Volume values,
        Volume mask,
        double cutoff,
        FilterShape shape,
        FilterBoundary boundary
    )
    {
        Shape size = new LowPass(Grid, cutoff, shape, boundary).Padded;
        double Gain(Vec3 index)
        {
            double Frequency(int axis) =>
                Math.Min(index[axis], size[axis] - index[axis]) / size[axis] / Grid.Spacing[axis];
            double r = new Vec3(Frequency(0), Frequency(1), Frequency(2)).Length / cutoff;
            return shape switch
            {
                FilterShape.Gaussian => Math.Pow(2, -r * r),
                FilterShape.Butterworth => 1 / (1 + Math.Pow(r, 8)),
                _ => r <= 1 ? 1 : 0,
            };
        }

        (Vec3 Cycles, double Gain)[] waves =
        [
            .. Points(size).Select(f => (new Vec3(f.X / size.Width, f.Y / size.Height, f.Z / size.Depth), Gain(f))),
        ];
        Vec3[] points = Points(Grid.Shape);
        Dictionary<Vec3, double> kernel = points.ToDictionary(
            d => d,
            d => waves.Average(w => w.Gain * double.CosPi(2 * w.Cycles.Dot(d)))
        );
        double Filtered(Volume volume, Vec3 p, int channel) =>
            points.Sum(q =>
                kernel[new(Math.Abs(p.X - q.X), Math.Abs(p.Y - q.Y), Math.Abs(p.Z - q.Z))] * volume.At(q, channel)
            );
        return (p, channel) =>
            Filtered(values, p, channel) / (shape == FilterShape.Gaussian ? Filtered(mask, p, 0) : 1);
    }
}
