using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Rendering.Report;
using static DtiCluster.Pipelines.Steps.Cohorts.Models.ValuesByGroup;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>What the report shows of the regions.</summary>
internal static class RegionReport
{
    private const double Level = 0.05;
    private const int MostRows = 500;
    private const int MostPlots = 100;
    private const string Units = "Diffusivities are in mm²/s.";

    /// <summary>Without a model: a row for each region.</summary>
    public static ReportFinding OfMeans(RegionMeans[] means, ScalarMap[] maps)
    {
        RegionMeans[][] regions = [.. means.Chunk(maps.Length)];
        string[] RowOf(RegionMeans[] region) =>
            [
                region[0].Region,
                $"{region[0].Values.Count(double.IsFinite)}",
                .. region.Select(map => Summary(map.Values)),
            ];
        var table = new ReportTable(
            "Regions",
            $"Each region's mean, as the mean ± the standard deviation over the scans. {Units}"
                + ReportTable.Cut(regions.Length, MostRows),
            [
                ["Region", "Scans", .. maps.Select(map => map.Word)],
                .. regions.Take(MostRows).Select(RowOf),
            ]
        );
        return new([table], null);
    }

    public static string Summarise(StudyModel model, RegionTest[] tests) =>
        $"Each map's mean in each region was tested for {ModelText.Describe(model)}. The q is below {Level} in "
        + $"{tests.Count(test => test.Q < Level):N0} of {tests.Count(test => test.Fit is not null):N0} tests. "
        + $"The effect is {ModelText.Effect(model)}.";

    public static ReportFinding OfTests(StudyModel model, RegionTest[] tests, Demographics demographics)
    {
        RegionTest[] ranked = [.. tests.OrderBy(test => test.Fit is null).ThenBy(test => test.P)];
        (string Name, int[] Rows)[] groups = GroupsOf(model);
        bool isSigned = model.Tested.Length == 1;
        string[] statistics = isSigned ? ["Effect", "95% interval", "d", "t"] : ["F"];
        string[] Statistics(RegionTest test) =>
            test.Fit switch
            {
                null => [.. statistics.Select(_ => "n/a")],
                LinearFit fit when isSigned =>
                [
                    Number(fit.Effects[0]),
                    $"{Number(fit.Interval.Low)} to {Number(fit.Interval.High)}",
                    Number(test.CohensD(model), 2),
                    Number(fit.T),
                ],
                LinearFit fit => [Number(fit.F)],
            };
        string[] RowOf(RegionTest test) =>
            [
                test.Means.Region,
                test.Means.Map.Word,
                $"{test.Means.Values.Count(double.IsFinite)}",
                .. groups.Select(group => Summary(group.Rows.Select(row => test.Means.Values[row]))),
                .. Statistics(test),
                Probability(test.P),
                Probability(test.Q),
            ];

        var table = new ReportTable(
            "Regions",
            $"The smallest p first, with each group's mean ± standard deviation. {Units}"
                + ReportTable.Cut(ranked.Length, MostRows),
            [
                ["Region", "Map", "n", .. groups.Select(group => group.Name), .. statistics, "p", "q"],
                .. ranked.Take(MostRows).Select(RowOf),
            ]
        );
        RegionTest[] fitted = [.. ranked.Where(test => test.Fit is not null)];
        ReportPlots plots = Plots(
            model,
            $"Each region's mean, as measured: covariates are not taken out.{ReportTable.Cut(fitted.Length, MostPlots)}",
            fitted
                .Take(MostPlots)
                .Select(test => (test.Means.Region, $"{test.Means.Map.Word}, q {Stated(test.Q)}", test.Means.Values))
        );
        return new([table, demographics.Table], plots);
    }
}
