using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The report's section about one voxelwise test: its finding in words, and its clusters' values.</summary>
internal sealed class ComparisonReport(
    CohortContext context,
    CohortTest test,
    Comparison comparison,
    VoxelValues values
)
{
    private const int MaxPlots = 40;

    private TestOutcome Outcome => comparison.Outcome;

    /// <summary>The maps by which a test's clusters are plotted. The whole tensor is shown by its FA and MD.</summary>
    public static string[] PlottedMaps(string tested) => tested == CohortTest.Tensor.Name ? ["fa", "md"] : [tested];

    /// <param name="cohortVoxels">The number of voxels that most subjects have.</param>
    public ReportSection Section(ClusterTable clusters, int cohortVoxels) =>
        comparison.Clusters.Length > 0
            ? new(Finding(cohortVoxels), clusters.ForReport, Plots())
            : new(Finding(cohortVoxels), null, null);

    private string Finding(int cohortVoxels)
    {
        FeatureStatistics statistics = comparison.Statistics;
        string Side(IEnumerable<int> voxels)
        {
            (string direction, string? size) = Outcome.Describe(
                Outcome.IsSigned ? voxels.Average(voxel => statistics.Effects[0][voxel]) : 0
            );
            return $"{direction} in {Comparison.CountOfVoxels(voxels.Count())}{(size is null ? "" : $", {size} on average")}";
        }

        string[] sides =
        [
            .. comparison
                .Clusters.SelectMany(cluster => cluster.Voxels)
                .GroupBy(voxel => statistics.Statistic[voxel] > 0, (_, voxels) => Side(voxels)),
        ];
        string where =
            comparison.TestedVoxels < cohortVoxels
                ? $"{comparison.TestedVoxels:N0} of the {cohortVoxels:N0} voxels that most subjects have"
                : Comparison.CountOfVoxels(cohortVoxels);
        return $"{Outcome.Map.Info.Title} was tested for {Outcome.Text.Description}, in {where}. "
            + (statistics.Effects.Count > 0 ? $"The effect is {Outcome.Text.Effect}. " : "")
            + (
                sides.Length > 0
                    ? $"At a corrected p below {TestOutcome.Level}, {string.Join("; and ", sides)}."
                    : $"No voxel has a corrected p below {TestOutcome.Level}: the smallest is {statistics.P.Min():0.###}."
            );
    }

    private ReportPlots Plots()
    {
        Cluster[] shown = [.. comparison.Clusters.Take(MaxPlots)];
        (int Voxel, int Cluster)[] members =
        [
            .. shown.SelectMany((cluster, number) => cluster.Voxels.Select(voxel => (voxel, number))).Order(),
        ];
        VoxelList voxels = comparison.Voxels.Only([.. members.Select(member => member.Voxel)]);
        string[] maps = PlottedMaps(Outcome.Map.Name);
        double[][] MeansOf(string map) =>
            test.RowsOf(values.Gather(context.Call.Map(map), voxels))
                .Means(context.Tiles, shown.Length, element => members[element].Cluster);
        double[][][] means = [.. maps.Select(MeansOf)];
        return ValuePlots.Of(
            test.Model,
            Outcome.Hypothesis,
            $"Each cluster's mean, {TestReport.PlottedValues(test)}. The voxels were selected for their effect, so these overstate it."
                + ReportTable.Cut(comparison.Clusters.Length, MaxPlots),
            from cluster in shown.Index()
            from map in maps.Index()
            select (
                $"Cluster {cluster.Index + 1}",
                $"{map.Item}, {Comparison.CountOfVoxels(cluster.Item.Voxels.Length)}",
                means[map.Index][cluster.Index]
            )
        );
    }
}
