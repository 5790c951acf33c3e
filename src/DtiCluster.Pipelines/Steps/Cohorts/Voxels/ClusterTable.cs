using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Rendering.Report;
using static DtiCluster.Pipelines.Steps.Cohorts.Testing.ReportNumbers;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The significant clusters, for clusters.tsv and for the report.</summary>
/// <param name="title">Tells this test from the step's others, if it has several.</param>
/// <param name="atlas">Labels on the comparison's grid, with their names.</param>
internal sealed class ClusterTable(Comparison comparison, string? title, (Volume Labels, RegionNames Names)? atlas)
{
    public const string FileName = "clusters.tsv";

    private const int MaxRegions = 3;
    private const int MaxShown = 100;

    public string[] Header =>
        [
            "cluster",
            "voxels",
            "volume_mm3",
            "sign",
            "peak_x",
            "peak_y",
            "peak_z",
            $"peak_{comparison.Word}",
            "peak_p",
            .. EffectColumns("mean_effect", "_"),
            .. WithAtlas("region", "overlap"),
        ];

    public IEnumerable<string[]> Rows =>
        comparison.Clusters.Select(
            string[] (cluster, index) =>
                [
                    $"{index + 1}",
                    $"{cluster.Voxels.Length}",
                    Findings.Cell(VolumeOf(cluster)),
                    SignOf(cluster),
                    .. PeakOf(cluster).Select(mm => Findings.Cell(Math.Round(mm, 2) + 0)),
                    Findings.Cell(comparison.Statistics.Statistic[cluster.Peak]),
                    Findings.Cell(comparison.Statistics.P[cluster.Peak]),
                    .. MeanEffects(cluster).Select(Findings.Cell),
                    .. RegionsOf(cluster),
                ]
        );

    public ReportTable ForReport =>
        new(
            title is null ? "Clusters" : $"Clusters: {title}",
            "Significant voxels that share a face, the largest first. "
                + $"The peak has the largest {comparison.Magnitude}, and p is corrected."
                + ReportTable.Cut(comparison.Clusters.Length, MaxShown),
            [
                [
                    "Cluster",
                    "Voxels",
                    "mm³",
                    "Peak, mm RAS",
                    comparison.Outcome.Symbol,
                    "p",
                    .. EffectColumns("Mean effect", ", "),
                    .. WithAtlas("At the peak", "Overlap"),
                ],
                .. comparison
                    .Clusters.Take(MaxShown)
                    .Select(
                        string[] (cluster, index) =>
                            [
                                $"{index + 1}",
                                $"{cluster.Voxels.Length:N0}",
                                $"{VolumeOf(cluster):N0}",
                                string.Join(", ", PeakOf(cluster).Select(mm => $"{Math.Round(mm) + 0}"))
                                    .Replace('-', '−'),
                                Number(comparison.Statistics.Statistic[cluster.Peak]),
                                Probability(comparison.Statistics.P[cluster.Peak]),
                                .. MeanEffects(cluster).Select(effect => Number(effect)),
                                .. RegionsOf(cluster),
                            ]
                    ),
            ]
        );

    private string[] WithAtlas(params string[] columns) => atlas is null ? [] : columns;

    private string[] EffectColumns(string stem, string separator) =>
        comparison.Outcome.Map.IsTensor ? [] : comparison.Outcome.Hypothesis.EffectColumns(stem, separator);

    private double VolumeOf(Cluster cluster) => cluster.Voxels.Length * comparison.Space.Grid.VoxelVolume;

    private string SignOf(Cluster cluster) =>
        !comparison.Outcome.IsSigned ? "n/a"
        : comparison.Statistics.Statistic[cluster.Peak] > 0 ? "positive"
        : "negative";

    private double[] PeakOf(Cluster cluster)
    {
        Vec3 peak = comparison.MillimetresOf(cluster.Peak);
        return [peak.X, peak.Y, peak.Z];
    }

    private IEnumerable<double> MeanEffects(Cluster cluster) =>
        comparison.Statistics.Effects.Select(effect => cluster.Voxels.Average(voxel => (double)effect[voxel]));

    /// <summary>The region at the peak, and those that hold most of the cluster.</summary>
    private string[] RegionsOf(Cluster cluster)
    {
        if (atlas is not var (labels, names))
            return [];
        int LabelAt(int voxel)
        {
            Vec3 at = comparison.Voxels.PositionOf(voxel);
            return (int)labels[(int)at.X, (int)at.Y, (int)at.Z];
        }

        string[] overlaps =
        [
            .. cluster
                .Voxels.Select(LabelAt)
                .Where(label => label != 0)
                .CountBy(label => label)
                .OrderByDescending(region => region.Value)
                .Take(MaxRegions)
                .Select(region => $"{names[region.Key]} {100.0 * region.Value / cluster.Voxels.Length:0.#}%"),
        ];
        return
        [
            LabelAt(cluster.Peak) is not 0 and var label ? names[label] : "n/a",
            overlaps.Length > 0 ? string.Join("; ", overlaps) : "n/a",
        ];
    }
}
