using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>The result of one test in one region, for one map.</summary>
internal sealed record RegionResult(TestOutcome Outcome, int Element, string Region, bool IsPaired)
{
    /// <summary>Null where the scans that have the region do not determine the model.</summary>
    public LinearFit? Fit => Outcome.Fits[Element];

    public double[] Values => ((FeatureTable)Outcome.Rows).Columns[Element];

    public double P => Fit?.P ?? double.NaN;

    public double Q => Outcome.Q[Element];

    public double FamilyWiseP =>
        Fit is not null && Outcome.Statistics.DegreesOfFreedom[Element] > 0
            ? Outcome.Statistics.P[Element]
            : double.NaN;

    /// <summary>
    /// A difference between groups, divided by the standard deviation of the residuals. For paired scans it is divided by
    /// that of their differences, which is √2 times as large.
    /// </summary>
    public double CohensD =>
        Fit is not null && Outcome.Hypothesis.ComparesGroups
            ? Fit.Effects[0] / (Fit.Deviation * (IsPaired ? Math.Sqrt(2) : 1))
            : double.NaN;
}

/// <summary>The results of one test in every region and map, as region_tests.tsv lists them.</summary>
internal sealed class RegionTests
{
    public const string FileName = "region_tests.tsv";

    /// <param name="outcomes">The test's outcome for each map.</param>
    public RegionTests(StudyModel model, TestOutcome[] outcomes, RegionNames names)
    {
        Hypothesis = outcomes[0].Hypothesis;
        Text = outcomes[0].Text;
        Results =
        [
            .. from region in outcomes[0].Map.Ids.Index()
            from outcome in outcomes
            select new RegionResult(outcome, region.Index, names[region.Item], model.Sample.IsPaired),
        ];
    }

    public Hypothesis Hypothesis { get; }

    public ModelText Text { get; }

    /// <summary>The results by label, and then by map.</summary>
    public RegionResult[] Results { get; }

    public string[] Header =>
        [
            "label",
            "region",
            "map",
            "n",
            "df",
            .. Hypothesis.EffectColumns("effect"),
            .. Hypothesis.IsSigned ? ["ci_low", "ci_high", "cohens_d", "t"] : new[] { "f" },
            "p",
            "q",
            "pfwe",
        ];

    public IEnumerable<string[]> Rows => Results.Select(RowOf);

    private string[] RowOf(RegionResult result)
    {
        MapFeatures map = result.Outcome.Map;
        string[] start =
        [
            $"{map.Ids[result.Element]}",
            result.Region,
            map.Name,
            $"{result.Values.Count(double.IsFinite)}",
        ];
        if (result.Fit is not { } fit)
            return [.. start, .. Header.Skip(start.Length).Select(_ => "n/a")];
        double[] statistics = Hypothesis.IsSigned
            ? [fit.Interval.Low, fit.Interval.High, result.CohensD, fit.T]
            : [fit.F];
        double[] numbers =
        [
            fit.DegreesOfFreedom,
            .. fit.Effects,
            .. statistics,
            result.P,
            result.Q,
            result.FamilyWiseP,
        ];
        return [.. start, .. numbers.Select(Findings.Cell)];
    }
}
