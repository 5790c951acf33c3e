using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Rendering.Report;
using static DtiCluster.Pipelines.Steps.Cohorts.Testing.ReportNumbers;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>The report's sections about regions.</summary>
internal static class RegionReport
{
    private const int MaxRows = 500;
    private const int MaxPlots = 100;
    private const int MaxSentences = 10;

    /// <summary>A row for each region, for a step that tests nothing.</summary>
    public static ReportSection OfMeans(IReadOnlyList<MapFeatures> maps, RegionNames names)
    {
        int[] labels = maps[0].Ids;
        string[] RowOf(int label, int element)
        {
            double[][] means = [.. maps.Select(map => ((FeatureTable)map.Values).Columns[element])];
            return [names[label], $"{means[0].Count(double.IsFinite)}", .. means.Select(Summary)];
        }

        var table = new ReportTable(
            "Regions",
            $"Each region's mean, as the mean ± the standard deviation over the scans.{Units(maps)}"
                + ReportTable.Cut(labels.Length, MaxRows),
            [
                ["Region", "Scans", .. maps.Select(map => map.Name)],
                .. labels.Take(MaxRows).Select(RowOf),
            ]
        );
        return new("Each map was measured in each region of each scan.", table, null);
    }

    public static ReportSection OfTests(CohortTest test, RegionTests tests)
    {
        RegionResult[] ranked = [.. tests.Results.OrderBy(result => result.Fit is null).ThenBy(result => result.P)];
        RegionResult[] fitted = [.. ranked.Where(result => result.Fit is not null)];
        RegionResult[] significant = [.. fitted.Where(result => result.Q < TestOutcome.Level)];
        string finding =
            $"Each map's mean in each region was tested for {tests.Text.Description}. The effect is {tests.Text.Effect}. "
            + $"The q-value is below {TestOutcome.Level} in {significant.Length:N0} of {fitted.Length:N0} tests."
            + string.Concat(significant.Take(MaxSentences).Select(result => $" {Sentence(result)}"))
            + (
                significant.Length > MaxSentences
                    ? $" The table has the other {significant.Length - MaxSentences:N0}."
                    : ""
            );
        ReportPlots plots = ValuePlots.Of(
            test.Model,
            tests.Hypothesis,
            $"Each region's mean, {TestReport.PlottedValues(test)}.{ReportTable.Cut(fitted.Length, MaxPlots)}",
            fitted
                .Take(MaxPlots)
                .Select(result => (result.Region, $"{result.Outcome.Map.Name}, q {Stated(result.Q)}", result.Values))
        );
        return new(
            finding,
            Table(tests, ranked, test.Model.Hypotheses.Count > 1 ? $"Regions: {tests.Hypothesis.Test}" : "Regions"),
            plots
        );
    }

    private static string Sentence(RegionResult result)
    {
        (string direction, string? size) = result.Outcome.Describe(result.Fit!.Effects[0]);
        return $"In {(result.Region.Any(char.IsLetter) ? "" : "region ")}{result.Region}, {direction}{(size is null ? "" : $", {size}")} (q {Stated(result.Q)}).";
    }

    private static string Units(IEnumerable<MapFeatures> maps) =>
        string.Concat(
            maps.Where(map => map.Units is not null).Select(map => $" {map.Abbreviation} is in {map.Units}.")
        );

    private static ReportTable Table(RegionTests tests, RegionResult[] ranked, string title)
    {
        (string Name, int[] Rows)[] groups = tests.Hypothesis.Groups;
        string[] statistics = tests.Hypothesis.IsSigned ? ["Effect", "95% interval", "d", "t"] : ["F"];
        string[] Statistics(RegionResult result) =>
            result.Fit switch
            {
                null => [.. statistics.Select(_ => "n/a")],
                { Effects: [var effect] } fit =>
                [
                    Number(effect),
                    $"{Number(fit.Interval.Low)} to {Number(fit.Interval.High)}",
                    Number(result.CohensD, 2),
                    Number(fit.T),
                ],
                var fit => [Number(fit.F)],
            };
        string[] RowOf(RegionResult result) =>
            [
                result.Region,
                result.Outcome.Map.Name,
                $"{result.Values.Count(double.IsFinite)}",
                .. groups.Select(group => Summary(group.Rows.Select(row => result.Values[row]))),
                .. Statistics(result),
                .. new[] { result.P, result.Q, result.FamilyWiseP }.Select(Probability),
            ];
        return new(
            title,
            "The smallest p comes first, with each group's mean ± standard deviation. q is corrected for the false discovery "
                + $"rate, and pfwe for the family-wise error.{Units(tests.Results.Select(result => result.Outcome.Map).Distinct())}"
                + ReportTable.Cut(ranked.Length, MaxRows),
            [
                ["Region", "Map", "n", .. groups.Select(group => group.Name), .. statistics, "p", "q", "pfwe"],
                .. ranked.Take(MaxRows).Select(RowOf),
            ]
        );
    }
}
