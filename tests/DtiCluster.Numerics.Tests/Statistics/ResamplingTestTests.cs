using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Statistics;

public sealed class ResamplingTestTests
{
    private const int Rows = SimulatedStudy.Rows;

    private static readonly Shape Small = new(3, 3, 3);

    public static IEnumerable<object[]> Models =>
        from kind in Enum.GetValues<DesignKind>()
        from components in new[] { 1, 6 }
        from gaps in new[] { 0, 0.1 }
        select new object[] { kind, components, gaps };

    [Theory]
    [MemberData(nameof(Models))]
    public void Effects_and_statistics_are_those_of_least_squares(DesignKind kind, int components, double gaps)
    {
        var study = new SimulatedStudy(kind, components, covariate: true, gaps, Small, new(1));

        FeatureStatistics test = study.Test(Inference.Voxel, 20);

        for (int voxel = 0; voxel < study.Voxels.Count; voxel++)
        {
            (int[] rows, Matrix<double> values) = ValuesAt(study, voxel);
            PlainLinearModel plain = Plain(study).OfRows(rows);
            bool testable = plain.DegreesOfFreedom >= components;
            Assert.Equal(testable ? plain.DegreesOfFreedom : 0, test.DegreesOfFreedom[voxel]);
            AssertNear(testable ? plain.Statistic(values) : 0, test.Statistic[voxel]);
            foreach ((int column, float[] effect) in test.Effects.Index())
                AssertNear(plain.Effects(values)[column], effect[voxel]);
        }

        Assert.Equal(components == 1 ? study.Tested.Length : 0, test.Effects.Count);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void A_permutation_fits_the_whole_model_to_the_nuisance_residuals(
        DesignKind kind,
        int components,
        double gaps
    )
    {
        const int Number = 18;
        var study = new SimulatedStudy(kind, components, covariate: true, gaps, Small, new(2));
        var permutations = new Permutations(study.Design, 20, 7);
        int width = study.Features.Width;
        var residuals = new Slice(width, FeatureModel.FloatsPerElement(study.Model.Values), 1);
        var estimates = new Slice(width, 1, study.Model.Effects + 1);
        var maps = new Slice(width, 20, 1);
        using BorrowedSlice chunk = study.Features.Read(0);

        study.Model.Fit(chunk.Slice, residuals, estimates);
        new FreedmanLane(study.Model, permutations).Apply(residuals, 0, maps);

        int[] order = new int[Rows];
        permutations.Fill(Number, order);
        foreach (int voxel in Enumerable.Range(0, study.Voxels.Count).Where(v => estimates[study.Model.Effects][v] > 0))
        {
            (int[] rows, Matrix<double> values) = ValuesAt(study, voxel);
            Matrix<double> unexplained = Plain(study).OfRows(rows).NuisanceResiduals(values);
            double expected = Plain(study).OfRows(rows.Select(row => order[row])).Statistic(unexplained);
            AssertNear(study.Model.IsSigned ? expected : Math.Sqrt(expected), maps.Row(0, Number)[voxel]);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void P_is_the_fraction_of_permutations_with_a_larger_maximum(bool enhanced)
    {
        const int Count = 40;
        var study = new SimulatedStudy(DesignKind.TwoGroups, 1, covariate: true, 0, Small, new(3));
        for (int row = 10; row < Rows; row++)
            study.Values[row][4] -= 2;
        double[] Map(int number)
        {
            int[] order = new int[Rows];
            new Permutations(study.Design, Count, 0).Fill(number, order);
            PlainLinearModel plain = Plain(study);
            Dictionary<Vec3, float> t = Enumerable
                .Range(0, study.Voxels.Count)
                .ToDictionary(study.Voxels.PositionOf, voxel =>
                    (float)plain.OfRows(order).Statistic(plain.NuisanceResiduals(ValuesAt(study, voxel).Values))
                );
            return [.. t.Select(voxel => Math.Abs(enhanced ? PlainTfce.At(t, voxel.Key) : voxel.Value))];
        }

        FeatureStatistics test = study.Test(enhanced ? Inference.Tfce : Inference.Voxel, Count);

        double[] maxima = [.. Enumerable.Range(0, Count + 1).Select(number => Map(number).Max())];
        Assert.Equal(Map(0).Select(value => maxima.Count(largest => largest >= value) / (Count + 1f)), test.P);
        Assert.True(test.P[4] < 0.05 && test.Statistic[4] < 0);
    }

    [Fact]
    public void Without_covariates_the_tensors_statistic_is_Hotellings()
    {
        var study = new SimulatedStudy(DesignKind.TwoGroups, 6, covariate: false, 0, Small, new(4));
        using BorrowedSlice chunk = study.Features.Read(0);
        var result = new Slice(study.Features.Width, 1, Hotelling.Channels);
        new Hotelling(10, Rows, 20).Apply(chunk.Slice, PlainTensor.FullMask(result.Width), result, new float[20]);

        float[] statistic = study.Test(Inference.Voxel, 20).Statistic;

        Assert.All(statistic, (value, voxel) => AssertNear(result[Hotelling.TSquared][voxel], value));
    }

    [Fact]
    public void Neither_the_rounds_nor_what_is_kept_change_a_bit_but_the_seed_does()
    {
        var study = new SimulatedStudy(DesignKind.Slope, 1, covariate: true, 0.1, new(20, 20, 6), new(5));
        var frugal = new ResamplingTest([study.Design], 50, 0, Inference.Tfce) { KeptBytes = 0, RoundBytes = 0 };

        float[] p = study.Test(Inference.Tfce, 50).P;

        Assert.True(study.Features.Chunks > 1);
        Assert.Equal(p, study.Run(frugal)[0].P);
        Assert.NotEqual(p, study.Test(Inference.Tfce, 50, seed: 1).P);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Tests_that_share_a_pass_give_what_each_gives_alone(bool enhanced)
    {
        Inference inference = enhanced ? Inference.Tfce : Inference.Voxel;
        var study = new SimulatedStudy(DesignKind.ThreeGroups, 1, covariate: true, 0.1, new(20, 20, 6), new(7));
        Design[] designs = [study.Design, new([study.Nuisance[1]], [.. study.Tested, study.Nuisance[0]], [Rows])];

        FeatureStatistics[] together = study.Run(new(designs, 40, 0, inference));

        foreach ((Design design, FeatureStatistics shared) in designs.Zip(together))
        {
            FeatureStatistics alone = study.Run(new([design], 40, 0, inference))[0];
            Assert.Equal(alone.Statistic, shared.Statistic);
            Assert.Equal(alone.Effects, shared.Effects);
            Assert.Equal(alone.P, shared.P);
        }
    }

    [Fact]
    public void A_joint_correction_takes_the_maximum_over_tests_on_a_common_scale()
    {
        FeatureStatistics Test(float score, params float[] maxima) =>
            new([score], [score], new([maxima])) { DegreesOfFreedom = [1] };

        // Divided by their medians, the maxima are (0.5, 1, 2) and (3, 1, 0.5), so the joint ones are (3, 1, 2).
        FeatureStatistics[] tests = [Test(-5, 1, 2, 4), Test(150, 300, 100, 50)];

        Assert.Equal([1 / 4f, 2 / 4f], tests.Select(test => test.P[0]));
        Assert.Equal([2 / 4f, 3 / 4f], FeatureStatistics.CorrectJointly(tests).Select(test => test.P[0]));
    }

    [Fact]
    public void A_paired_subject_that_lacks_an_element_in_one_row_is_left_out_of_it()
    {
        var study = new SimulatedStudy(DesignKind.Paired, 1, covariate: true, 0, Small, new(8));
        study.Values[3][0] = float.NaN;
        float one = study.Test(Inference.Voxel, 20).Statistic[0];
        study.Values[2][0] = float.NaN;

        Assert.Equal(study.Test(Inference.Voxel, 20).Statistic[0], one);
    }

    [Fact]
    public void A_voxel_that_does_not_vary_or_lacks_a_group_finds_nothing()
    {
        var study = new SimulatedStudy(DesignKind.TwoGroups, 1, covariate: true, 0, Small, new(6));
        for (int row = 0; row < Rows; row++)
        {
            study.Values[row][0] = 0.7f;
            study.Values[row][1] = row < 10 ? float.NaN : study.Values[row][1];
        }

        FeatureStatistics test = study.Test(Inference.Tfce, 20);

        Assert.Equal([0, 0], test.Statistic[..2]);
        Assert.Equal([1, 1], test.P[..2]);
        Assert.Equal([Rows - 4, 0], test.DegreesOfFreedom[..2]);
    }

    /// <summary>The benchmark of false positives is the long form.</summary>
    [Fact]
    public void Of_400_studies_with_no_effect_about_one_in_twenty_finds_one()
    {
        float SmallestP(int number)
        {
            var kind = (DesignKind)(number % 4);
            int components = number % 5 == 0 ? 6 : 1;
            var study = new SimulatedStudy(
                kind,
                components,
                covariate: true,
                number % 3 * 0.05,
                new(5, 5, 4),
                new(number)
            );
            return study.Test((Inference)(number / 4 % 2), 100, number).P.Min();
        }

        float[] p = [.. Enumerable.Range(0, 400).Select(SmallestP)];

        // The central 99% of the binomial distributions.
        Assert.InRange(p.Count(value => value < 0.05), 10, 32);
        Assert.InRange(p.Count(value => value < 0.5), 172, 224);
    }

    private static void AssertNear(double expected, double actual) =>
        Assert.Equal(expected, actual, 1e-3 * Math.Max(1, Math.Abs(expected)));

    private static PlainLinearModel Plain(SimulatedStudy study)
    {
        double[][] intercepts =
        [
            .. study.Design.Blocks.Select(block =>
                Enumerable
                    .Range(0, Rows)
                    .Select(row => row >= block.Start.Value && row < block.End.Value ? 1.0 : 0)
                    .ToArray()
            ),
        ];
        return new(
            Matrix<double>.Build.DenseOfColumnArrays(study.Tested),
            Matrix<double>.Build.DenseOfColumnArrays([.. study.Nuisance, .. intercepts])
        );
    }

    private static (int[] Rows, Matrix<double> Values) ValuesAt(SimulatedStudy study, int voxel)
    {
        int components = study.Model.Components;
        int[] rows = [.. Enumerable.Range(0, Rows).Where(row => !float.IsNaN(study.Values[row * components][voxel]))];
        return (
            rows,
            Matrix<double>.Build.Dense(rows.Length, components, (i, k) => study.Values[rows[i] * components + k][voxel])
        );
    }
}
