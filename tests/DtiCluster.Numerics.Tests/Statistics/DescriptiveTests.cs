using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.Statistics;
using Correlation = DtiCluster.Numerics.Statistics.Correlation;

namespace DtiCluster.Numerics.Tests.Statistics;

public sealed class DescriptiveTests
{
    [Fact]
    public void Moments_of_parts_add_up_to_those_of_the_whole()
    {
        var random = new SeededRandom(1);
        float[] values = [.. Enumerable.Range(0, 100).Select(_ => 1e4f + random.Normal())];

        Moments sum =
            Moments.Of(values, [])
            + Moments.Of(values, [.. Enumerable.Range(0, 7)])
            + Moments.Of(values, [.. Enumerable.Range(7, 93)]);

        Assert.Equal((100, values.Min(), values.Max()), (sum.Count, sum.Min, sum.Max));
        Assert.Equal(values.Average(value => (double)value), sum.Mean, 1e-9);
        Assert.Equal(values.Select(value => (double)value).StandardDeviation(), sum.StandardDeviation, 1e-9);
    }

    [Fact]
    public void A_running_mean_counts_only_the_scans_that_have_the_voxel()
    {
        var random = new SeededRandom(2);
        Slice mean = new(19, 1, 2);
        Slice variance = new(19, 1, 1);
        Slice count = new(19, 1, 1);
        List<(double X, double Y)>[] seen = [.. Enumerable.Range(0, 19).Select(_ => new List<(double, double)>())];
        for (int subject = 0; subject < 15; subject++)
        {
            Slice values = new(19, 1, 2);
            Slice mask = new(19, 1, 1);
            for (int voxel = 0; voxel < 19; voxel++)
            {
                values[0][voxel] = 3 + random.Normal();
                values[1][voxel] = random.Normal();
                mask[0][voxel] = subject >= 15 - voxel ? 1 : 0;
                if (mask[0][voxel] > 0)
                    seen[voxel].Add((values[0][voxel], values[1][voxel]));
            }

            new RunningMean(mean, variance, count).Add(values, mask);
        }

        foreach ((int voxel, var own) in seen.Index())
        {
            Assert.Equal(own.Count, count[0][voxel]);
            Assert.Equal(own.Select(value => value.X).DefaultIfEmpty().Average(), mean[0][voxel], 1e-5);
            Assert.Equal(
                own.Count < 2 ? 0 : own.Select(value => value.X).Variance() + own.Select(value => value.Y).Variance(),
                variance[0][voxel],
                1e-5
            );
        }
    }

    [Fact]
    public void A_correlation_has_the_p_and_interval_that_SciPy_gives()
    {
        var correlation = new Correlation(0.5, 20);

        Assert.Equal(0.0247695588, correlation.P, 1e-9);
        Assert.Equal(0.0738105744, correlation.Interval.Low, 1e-9);
        Assert.Equal(0.7717607064, correlation.Interval.High, 1e-9);
    }

    [Theory]
    [InlineData(1, 1, 1, 49, -1)]
    [InlineData(0, 0, 1, 49.0 / 3, 1.0 / 3)]
    [InlineData(1, 1, 0, 98.0 / 3, -1.0 / 3)]
    public void A_chessboard_and_stripes_have_their_known_textures(
        int alongX,
        int alongY,
        int alongZ,
        double contrast,
        double correlation
    )
    {
        // The image has a border of other values outside its mask.
        Volume image = new(new(6, 6, 6), 1);
        Volume mask = new(new(6, 6, 6), 1);
        for (int i = 0; i < 216; i++)
        {
            int x = i % 6;
            int y = i / 6 % 6;
            int z = i / 36;
            mask[x, y, z] = new[] { x, y, z }.All(at => at is > 0 and < 5) ? 1 : 0;
            image[x, y, z] = mask[x, y, z] > 0 ? (alongX * x + alongY * y + alongZ * z) % 2 : 9;
        }

        Moments values = Enumerable
            .Range(0, 6)
            .Select(z => Moments.Of(image[z][0], Masks.Indices(mask[z])))
            .Aggregate((a, b) => a + b);
        var texture = Texture.Of(LocalTiles.Instance.Sum(6, z => Texture.Count(image, 0, mask, z, values)));

        Assert.Equal(1, texture.Entropy, 1e-12);
        Assert.Equal(contrast, texture.Contrast, 1e-12);
        Assert.Equal(correlation, texture.Correlation, 1e-12);
    }
}
