using DtiCluster.Numerics.Statistics;

namespace DtiCluster.Numerics.Tests.Statistics;

public sealed class DesignTests
{
    private static readonly double[] Group = [0, 0, 0, 0, 1, 1, 1, 1];
    private static readonly double[] Age = [31, 45, 28, 52, 49, 61, 38, 57];
    private static readonly double[] Sex = [0, 1, 1, 0, 0, 1, 0, 0];
    private static readonly double[] Fa = [0.52, 0.49, 0.55, 0.47, 0.44, 0.40, 0.46, 0.43];

    [Fact]
    public void Columns_that_depend_on_each_other_are_named_and_no_others()
    {
        double[] born = [.. Age.Select(age => 2020 - age)];
        double[] constant = [.. Age.Select(_ => 0.1)];

        var design = new Design([Group], [Age, Sex, constant, born], [8]);

        Assert.Equal(
            [
                [2],
                [0, 3],
            ],
            design.Dependences
        );
        Assert.Equal(4, design.DegreesOfFreedom);
        Assert.True(design.IsSolvable);
        Assert.False(new Design([Group], [Age, [.. Group.Select(g => 1 - g)]], [8]).IsSolvable);
        Assert.Equal(
            [
                [0],
            ],
            new Design([Group], [], [4, 4]).Dependences
        );
    }

    [Fact]
    public void A_fit_has_the_figures_of_statsmodels()
    {
        LinearFit fit = LinearFit.Of(new([Group], [Age, Sex], [8]), Fa)!;

        Assert.Equal(-0.0411580921, fit.Effects[0], 1e-9);
        Assert.Equal(-4.1039009285, fit.T, 1e-6);
        Assert.Equal(0.0148057392, fit.P, 1e-9);
        Assert.Equal(-0.0690031071, fit.Interval.Low, 1e-8);
        Assert.Equal(-0.0133130770, fit.Interval.High, 1e-8);
    }

    [Fact]
    public void A_row_with_no_value_is_left_out_and_a_group_with_none_gives_no_fit()
    {
        var design = new Design([Group], [Age], [8]);

        LinearFit fit = LinearFit.Of(design, [double.NaN, .. Fa[1..]])!;

        Assert.Equal(LinearFit.Of(new([Group[1..]], [Age[1..]], [7]), Fa[1..])!.T, fit.T, 1e-9);
        Assert.Null(LinearFit.Of(design, [.. Fa.Select((fa, row) => row < 4 ? double.NaN : fa)]));
        Assert.Null(LinearFit.Of(design, [.. Fa.Select(_ => double.NaN)]));
        Assert.Null(LinearFit.Of(design, [.. Fa.Select(_ => 0.3)]));
    }

    [Fact]
    public void Permutations_keep_to_their_blocks_and_are_equally_likely()
    {
        var permutations = new Permutations(
            new(
                [
                    [0, 1, 2, 0, 1],
                ],
                [],
                [3, 2]
            ),
            6000,
            0
        );
        string Order(int number)
        {
            int[] order = new int[5];
            permutations.Fill(number, order);
            return string.Concat(order);
        }

        var counts = Enumerable.Range(1, permutations.Count).CountBy(Order).ToList();

        Assert.Equal("01234", Order(0));
        Assert.Equal(6 * 2, counts.Count);
        Assert.All(counts, count => Assert.Matches("^[012]{3}[34]{2}$", count.Key));
        Assert.All(counts, count => Assert.InRange(count.Value, 430, 570));
    }

    [Fact]
    public void Four_against_four_can_do_no_better_than_two_orders_in_seventy() =>
        Assert.Equal(2.0 / 70, new Permutations(new([Group], [], [8]), 20_000, 0).SmallestP(), 0.003);

    [Fact]
    public void Q_values_rise_with_p_and_skip_untested_elements()
    {
        double[] q = FalseDiscoveryRate.QValues([0.04, double.NaN, 0.001, 0.03, 0.9]);

        Assert.Equal([0.053333, double.NaN, 0.004, 0.053333, 0.9], q.Select(value => Math.Round(value, 6)));
    }
}
