using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Statistics;

public sealed class WildBootstrapTests
{
    // More clusters than one word of signs holds.
    private const int Rows = 90;
    private const int Elements = 20;

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(1, 2, 0.1)]
    [InlineData(2, 1, 0.1)]
    [InlineData(3, 2, 0)]
    [InlineData(2, 10, 0.1)]
    public void Each_draw_is_the_sandwich_test_of_the_null_residuals_with_their_signs(
        int tested,
        int clusterSize,
        double gaps
    )
    {
        const int Draws = 300;
        var random = new SeededRandom(tested, clusterSize);
        double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, Rows).Select(value)];
        int[] clusters = [.. Enumerable.Range(0, Rows).Select(row => row % (Rows / clusterSize))];
        double[][] columns = [.. Enumerable.Range(0, tested).Select(_ => Column(_ => random.Normal()))];

        // The second nuisance column belongs to one cluster, which the model therefore fits exactly in one direction.
        double[][] nuisance =
        [
            Column(row => columns[0][row] + random.Normal()),
            Column(row => clusters[row] == 3 ? 1 : 0),
        ];
        double[][] values =
        [
            .. Enumerable
                .Range(0, Elements)
                .Select(_ =>
                    Column(row =>
                        random.Uniform() < gaps
                            ? double.NaN
                            : (float)(5 + nuisance[0][row] + 0.3 * columns[0][row] + (1 + row % 3) * random.Normal())
                    )
                ),
        ];
        var design = new Design(columns, nuisance, [Rows], clusters);
        var features = new FeatureTable(Rows, values);
        var residuals = new Slice(features.Width, FeatureModel.FloatsPerElement(Rows), 1);
        var maps = new Slice(features.Width, Draws, 1);
        using BorrowedSlice chunk = features.Read(0);

        new FeatureModel(design, 1).Fit(chunk.Slice, residuals, new(features.Width, 1, tested + 1));
        new WildBootstrap(design, seed: 4).Apply(residuals, 0, maps);
        FeatureStatistics observed = new ResamplingTest([design], 20, 4, Inference.Voxel).Run(
            LocalTiles.Instance,
            new OnThisThread(),
            features
        )[0];

        var signs = new RandomSigns(design.ClusterCount, 0, Draws, seed: 4);
        var whole = new PlainLinearModel(
            Matrix<double>.Build.DenseOfColumnArrays(columns),
            Matrix<double>.Build.DenseOfColumnArrays([.. nuisance, Column(_ => 1)])
        );
        foreach (int element in new[] { 0, 7, Elements - 1 })
        {
            int[] rows = [.. Enumerable.Range(0, Rows).Where(row => !double.IsNaN(values[element][row]))];
            Vector<double> y = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => values[element][row]));
            var plain = new PlainSandwich(whole.OfRows(rows), [.. rows.Select(row => clusters[row])]);
            LinearFit fit = LinearFit.Of(design, values[element])!;
            Assert.Equal(plain.Statistic(y), tested == 1 ? fit.T : fit.F, 1e-8);
            Assert.Equal(plain.DegreesOfFreedom, fit.DegreesOfFreedom, 1e-8);
            Assert.Equal(
                plain.Statistic(y),
                observed.Statistic[element],
                1e-3 * Math.Max(1, Math.Abs(plain.Statistic(y)))
            );
            Assert.Equal(plain.DegreesOfFreedom, observed.DegreesOfFreedom[element], 1e-4);

            Vector<double> underNull = whole.OfRows(rows).NuisanceResiduals(y.ToColumnMatrix()).Column(0);
            foreach (int draw in new[] { 1, 100, Draws - 1 })
            {
                double expected = plain.Statistic(
                    underNull.MapIndexed((i, value) => signs[draw, clusters[rows[i]]] * value)
                );
                Assert.Equal(tested == 1 ? expected : Math.Sqrt(expected), maps.Row(0, draw)[element], 1e-3);
            }
        }
    }

    [Fact]
    public void For_two_groups_the_statistic_is_Welchs()
    {
        double[] values = [1, 4, 9, 2, 3, 3, 4, 2, 1];
        var design = new Design(
            [
                [1, 1, 1, 0, 0, 0, 0, 0, 0],
            ],
            [],
            [9],
            [.. Enumerable.Range(0, 9)]
        );

        // The groups have the means 14/3 and 5/2, and the variances 49/3 and 11/10.
        Assert.Equal((14.0 / 3 - 2.5) / Math.Sqrt(49.0 / 3 / 3 + 1.1 / 6), LinearFit.Of(design, values)!.T, 1e-10);
    }

    [Fact]
    public void A_group_that_is_one_cluster_has_no_test()
    {
        var design = new Design(
            [
                [1, 1, 1, 0, 0, 0, 0, 0],
            ],
            [],
            [8],
            [0, 0, 0, 1, 1, 2, 3, 4]
        );

        Assert.Null(design.Sandwich);
        Assert.Null(LinearFit.Of(design, [1, 4, 9, 2, 3, 3, 4, 2]));
    }

    [Fact]
    public void Five_clusters_cannot_give_a_p_below_one_in_sixteen()
    {
        var design = new Design(
            [
                [1, 1, 0, 0, 0],
            ],
            [],
            [5],
            [0, 1, 2, 3, 4]
        );

        Assert.Equal(1.0 / 16, new ResamplingTest([design], 20_000, 0, Inference.Voxel).SmallestP(design), 0.005);
    }

    [Theory]
    [InlineData(Complication.UnequalVariances, true, true)]
    [InlineData(Complication.UnequalVariances, false, false)]
    [InlineData(Complication.UnbalancedVisits, false, false)]
    public void Skewness_that_the_bootstrap_cannot_reproduce_is_detected(
        Complication kind,
        bool isSkewed,
        bool isDetected
    ) =>
        Assert.All(Enumerable.Range(0, 20), seed =>
            Assert.Equal(isDetected, new ComplicatedStudy(kind, isSkewed, new(8, 8, 6), new(seed)).IsSkewed)
        );

    /// <summary>The benchmark of false positives is the long form.</summary>
    [Fact]
    public void Of_200_complicated_studies_with_no_effect_about_one_in_twenty_finds_one()
    {
        float SmallestP(int number) =>
            new ComplicatedStudy((Complication)(number % 4), isSkewed: false, new Shape(4, 4, 3), new(number))
                .Test((Inference)(number / 4 % 2), 100, number)
                .P.Min();

        float[] p = [.. Enumerable.Range(0, 200).Select(SmallestP)];

        // The central 99% of the binomial distributions.
        Assert.InRange(p.Count(value => value < 0.05), 3, 19);
        Assert.InRange(p.Count(value => value < 0.5), 82, 118);
    }
}
