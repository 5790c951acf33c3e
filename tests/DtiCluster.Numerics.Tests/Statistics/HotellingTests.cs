using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Statistics;

public sealed class HotellingTests
{
    [Theory]
    [InlineData(4, 10, 0)]
    [InlineData(7, 20, 1)]
    [InlineData(7, 20, 300)]
    public void T_squared_is_that_of_the_pooled_covariance(int first, int subjects, float difference)
    {
        Slice values = Study(seed: 1, subjects, voxels: 21);
        Slice mask = PlainTensor.FullMask(21);
        mask[0][5] = 0;
        foreach (
            (int subject, int voxel) in Enumerable
                .Range(0, first)
                .SelectMany(_ => Enumerable.Range(0, 21), (s, v) => (s, v))
        )
            values[6 * subject + 2][voxel] += 0.05f * difference;

        (Slice result, _) = Apply(new(first, subjects, 20), values, mask);

        Assert.Equal(0, result[Hotelling.TSquared][5]);
        Assert.All(Masks.Indices(mask), voxel =>
            Assert.Equal(1, result[Hotelling.TSquared][voxel] / Plain(values, voxel, first), 1e-3)
        );
    }

    [Fact]
    public void Components_that_do_not_vary_are_left_out()
    {
        Slice values = Study(seed: 2, subjects: 12, voxels: 2);
        for (int channel = 0; channel < values.Channels; channel++)
        {
            values[channel][0] = 0.7f;
            values[channel][1] = channel % 6 == 3 ? 0.1f : values[channel][1];
        }

        (Slice result, _) = Apply(new(6, 12, 20), values, PlainTensor.FullMask(2));

        Assert.Equal(0, result[Hotelling.TSquared][0]);
        Assert.Equal(1, result[Hotelling.TSquared][1] / Plain(values, 1, 6), 1e-3);
    }

    [Fact]
    public void Of_200_studies_with_no_difference_about_one_in_twenty_finds_one()
    {
        var test = new Hotelling(8, 18, 1000);
        Slice mask = PlainTensor.FullMask(64);
        float SmallestP(int seed)
        {
            (Slice result, NullDistribution nulls) = Apply(test, Study(seed, 18, 64), mask);
            return nulls.P(result[Hotelling.Explained].ToArray().Max());
        }

        float[] p = [.. Enumerable.Range(0, 200).Select(SmallestP)];

        // The central 95% of the binomial distributions.
        Assert.InRange(p.Count(value => value < 0.05), 4, 16);
        Assert.InRange(p.Count(value => value < 0.5), 86, 114);
    }

    [Fact]
    public void Four_against_four_can_do_no_better_than_two_labellings_in_seventy()
    {
        Slice values = Study(seed: 3, subjects: 8, voxels: 1);
        for (int subject = 0; subject < 4; subject++)
            values[6 * subject][0] += 5;

        (Slice result, NullDistribution nulls) = Apply(new(4, 8, 20_000), values, PlainTensor.FullMask(1));

        Assert.Equal(2.0 / 70, nulls.P(result[Hotelling.Explained][0]), 0.003);
    }

    private static (Slice Result, NullDistribution Nulls) Apply(Hotelling test, Slice values, Slice mask)
    {
        var result = new Slice(mask.Width, 1, Hotelling.Channels);
        float[] maxima = new float[test.Permutations];
        test.Apply(values, mask, result, maxima);
        return (result, new([maxima]));
    }

    /// <summary>Skewed noise that is correlated between components, and between the voxels of a subject.</summary>
    private static Slice Study(int seed, int subjects, int voxels)
    {
        var random = new SeededRandom(seed);
        var values = new Slice(voxels, 1, 6 * subjects);
        for (int channel = 0; channel < values.Channels; channel++)
        {
            float own = 0.03f * random.Normal();
            for (int voxel = 0; voxel < voxels; voxel++)
            {
                values[channel][voxel] =
                    own
                    + 0.05f * MathF.Exp(0.5f * random.Normal())
                    + (channel % 6 == 0 ? -1 : 0.5f * values[channel - 1][voxel]);
            }
        }

        return values;
    }

    /// <summary>n₁ n₂ / n · dᵀ S⁺ d.</summary>
    private static double Plain(Slice values, int voxel, int first)
    {
        int n = values.Channels / 6;
        var all = Matrix<double>.Build.Dense(n, 6, (subject, k) => values[6 * subject + k][voxel]);
        Vector<double> a = all.SubMatrix(0, first, 0, 6).ColumnSums() / first;
        Vector<double> b = (all.ColumnSums() - first * a) / (n - first);
        Matrix<double> deviations = all.MapIndexed((subject, k, value) => value - (subject < first ? a : b)[k]);
        Matrix<double> pooled = deviations.TransposeThisAndMultiply(deviations) / (n - 2);
        return (double)first * (n - first) / n * (a - b) * (pooled.PseudoInverse() * (a - b));
    }
}
