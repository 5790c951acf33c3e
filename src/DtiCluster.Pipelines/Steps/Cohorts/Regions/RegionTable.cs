using System.Globalization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>Writes regions.tsv in long form: a row for each region of each scan, with the participant's columns.</summary>
internal static class RegionTable
{
    public const string FileName = "regions.tsv";

    /// <param name="test">The test that has been run, if any. Its harmonised values get columns of their own.</param>
    public static void Write(
        CohortContext context,
        MapSource[] maps,
        RegionValues values,
        RegionNames names,
        CohortTest? test
    )
    {
        IReadOnlyList<Scan> scans = context.Plan.Scans;
        var participants = new ScanColumns(scans);
        Variable[] columns = [.. participants.Names.Select(name => participants.Read(name))];
        IReadOnlyList<MapFeatures> harmonised = test?.Harmonisation?.Maps ?? [];
        Dictionary<string, int> rowOf = (test?.Model.Sample.Scans ?? [])
            .Index()
            .ToDictionary(scan => scan.Item.Source, scan => scan.Index);
        string[] own =
        [
            "source",
            "label",
            "voxels",
            .. maps.SelectMany(map => new[] { $"{map.Name}_mean", $"{map.Name}_sd" }),
            .. harmonised.Select(map => $"{map.Name}_harmonised"),
            "region",
            "subject",
        ];

        double Harmonised(MapFeatures map, Scan scan, int label) =>
            rowOf.TryGetValue(scan.Source, out int row)
                ? ((FeatureTable)map.Values).Columns[Array.BinarySearch(map.Ids, label)][row]
                : double.NaN;
        IEnumerable<string[]> RowsOf(Scan scan, int index)
        {
            string[] participant = [scan.Subject ?? "n/a", .. columns.Select(column => Cell(column, index))];
            return values
                .Of(scan)
                .Regions.Select(
                    string[] (region) =>
                        [
                            scan.Source,
                            $"{region.Label}",
                            $"{region.Voxels}",
                            .. region
                                .Means.Zip(region.Deviations)
                                .SelectMany(map => new[] { map.First, map.Second })
                                .Select(Findings.Cell),
                            .. harmonised.Select(map => Findings.Cell(Harmonised(map, scan, region.Label))),
                            names[region.Label],
                            .. participant,
                        ]
                );
        }

        context.WriteTable(
            FileName,
            context.Call.Desc,
            [
                .. own,
                .. participants.Names.Select(name =>
                    own.Contains(name, StringComparer.OrdinalIgnoreCase) ? $"participant_{name}" : name
                ),
            ],
            scans.SelectMany(RowsOf)
        );
    }

    /// <summary>A cell as a model would read it. A plain number keeps its spelling, since it may be an ID such as 007.</summary>
    private static string Cell(Variable column, int scan)
    {
        bool isPlain =
            double.TryParse(column.Cell(scan), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && number == column.Values[scan];
        return (column.Fault is not null || isPlain ? column.Cell(scan) : column[scan]) ?? "n/a";
    }
}
