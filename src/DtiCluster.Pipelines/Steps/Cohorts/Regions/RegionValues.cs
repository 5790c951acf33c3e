using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Values;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>Reads the scans' regional measures from their caches, one scan at a time.</summary>
internal sealed class RegionValues(CohortContext context, MapSource[] maps, RegionNames names)
{
    // A scan is named if it has less than this fraction of a region's usual voxels.
    private const double MinFraction = 0.5;

    // Regions with fewer voxels than this vary that much by chance.
    private const int MinVoxels = 30;

    /// <summary>The measures of one scan, without the regions that the step leaves out.</summary>
    public RegionMeasures Of(Scan scan)
    {
        RegionMeasures measures = context.Read(RegionMeasures.Kind, scan);
        return measures with { Regions = [.. measures.Regions.Where(region => names.Includes(region.Label))] };
    }

    /// <summary>Gathers each map's means as features, whose elements are the regions that any of these scans has.</summary>
    public (MapFeatures[] Maps, ScanProtocol?[] Protocols) Gather(IReadOnlyList<Scan> scans)
    {
        SortedDictionary<int, double[][]> means = [];
        var protocols = new ScanProtocol?[scans.Count];
        foreach ((int row, RegionMeasures measures) in scans.Select(Of).Index())
        {
            protocols[row] = measures.Protocol;
            foreach (RegionMeasure region in measures.Regions)
            {
                if (!means.TryGetValue(region.Label, out double[][]? columns))
                    means[region.Label] = columns = [
                        .. maps.Select(_ => Enumerable.Repeat(double.NaN, scans.Count).ToArray()),
                    ];
                for (int map = 0; map < maps.Length; map++)
                    columns[map][row] = region.Means[map];
            }
        }

        MapFeatures FeaturesOf(MapSource map, int index) =>
            new(
                InfoOf(map),
                new FeatureTable(scans.Count, [.. means.Values.Select(columns => columns[index])]),
                "regions",
                [.. means.Keys]
            );
        return ([.. maps.Select(FeaturesOf)], protocols);
    }

    /// <summary>Warns of scans that have only a part of a region, whose mean is then that of other tissue.</summary>
    public void WarnOfPartialRegions()
    {
        IReadOnlyList<Scan> scans = context.Plan.Scans;
        (int Label, int Voxels)[][] sizes =
        [
            .. scans.Select(scan => Of(scan).Regions.Select(region => (region.Label, region.Voxels)).ToArray()),
        ];
        var usual = sizes
            .SelectMany(regions => regions)
            .GroupBy(region => region.Label, region => (double)region.Voxels)
            .ToDictionary(region => region.Key, region => region.Median());
        List<(double Fraction, string Text)> partial = [];
        foreach ((Scan scan, var regions) in scans.Zip(sizes))
        {
            (int Label, double Ratio)[] ratios =
            [
                .. from region in regions
                where region.Voxels > 0 && usual[region.Label] >= MinVoxels
                select (region.Label, region.Voxels / usual[region.Label]),
            ];

            // A scan with larger voxels has fewer in every region.
            double typical = ratios.Select(region => region.Ratio).Median();
            partial.AddRange(
                from region in ratios
                let fraction = region.Ratio / typical
                where fraction < MinFraction
                select (fraction, $"{scan.Source} has {100 * fraction:0}% of {Prose.Quote(names[region.Label])}")
            );
        }

        if (partial.Count > 0)
            context.Findings.Warn(
                $"Some means come from only a part of their region: {Prose.List([.. partial.OrderBy(one => one.Fraction).Select(one => one.Text)])}. "
                    + "They count in full, so check those scans' masks and fields of view before you report these regions."
            );
    }

    private MapInfo InfoOf(MapSource map) =>
        map.Measure is { } measure
            ? MeasureText.InfoOf(
                measure,
                context.Call.Available.FactsOf(map.Kind).Model == BidsModel.Structure.Label
                    ? TensorModel.Structure
                    : TensorModel.Tensor
            )
            : ((MapKind)map.Kind).Info;
}
