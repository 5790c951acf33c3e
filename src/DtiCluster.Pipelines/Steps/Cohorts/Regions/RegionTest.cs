using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Models;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>A model's test in one region, for one map.</summary>
/// <param name="Fit">Null where the scans that have the region do not determine it.</param>
/// <param name="Q">Corrected for the false discovery rate over all regions and maps.</param>
internal sealed record RegionTest(RegionMeans Means, LinearFit? Fit, double Q)
{
    public double P => Fit?.P ?? double.NaN;

    public static RegionTest[] All(StudyModel model, RegionMeans[] regions)
    {
        LinearFit?[] fits = [.. regions.Select(means => LinearFit.Of(model.Design, means.Values))];
        double[] q = FalseDiscoveryRate.QValues([.. fits.Select(fit => fit?.P ?? double.NaN)]);
        return [.. regions.Select((means, i) => new RegionTest(means, fits[i], q[i]))];
    }

    public static string[] Header(StudyModel model) =>
        [
            "label",
            "region",
            "map",
            "n",
            "df",
            .. model.EffectColumns("effect"),
            .. model.Tested.Length == 1 ? ["ci_low", "ci_high", "cohens_d", "t"] : new[] { "f" },
            "p",
            "q",
        ];

    /// <summary>
    /// The effect over the residuals' standard deviation. For paired scans, over that of their differences, which is √2
    /// times as large. A slope has none.
    /// </summary>
    public double CohensD(StudyModel model) =>
        Fit is null || model.IsSlope
            ? double.NaN
            : Fit.Effects[0] / (Fit.Deviation * (model.Sample.IsPaired ? Math.Sqrt(2) : 1));

    public string[] Row(StudyModel model)
    {
        string[] start = [$"{Means.Label}", Means.Region, Means.Map.Word, $"{Means.Values.Count(double.IsFinite)}"];
        if (Fit is null)
            return [.. start, .. Header(model).Skip(start.Length).Select(_ => "n/a")];
        double[] statistics =
            Fit.Effects.Length == 1 ? [Fit.Interval.Low, Fit.Interval.High, CohensD(model), Fit.T] : [Fit.F];
        return
        [
            .. start,
            $"{Fit.DegreesOfFreedom}",
            .. Fit.Effects.Concat([.. statistics, P, Q]).Select(Findings.Cell),
        ];
    }
}
