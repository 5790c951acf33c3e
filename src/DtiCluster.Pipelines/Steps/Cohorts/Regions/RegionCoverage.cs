using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>A scan that has only a corner of a region gives the mean of other tissue than the rest do.</summary>
internal static class RegionCoverage
{
    private const double LeastFraction = 0.5;

    // Smaller regions vary that much by chance.
    private const int FewestVoxels = 30;

    public static string? Warning(IReadOnlyList<Scan> scans, Func<Scan, string[][]> measuresOf, RegionNames names)
    {
        (int Label, int Voxels)[][] sizes =
        [
            .. scans.Select(scan =>
                Array.ConvertAll(measuresOf(scan), row => (RegionMeasures.LabelOf(row), RegionMeasures.VoxelsOf(row)))
            ),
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
                where region.Voxels > 0 && usual[region.Label] >= FewestVoxels
                select (region.Label, region.Voxels / usual[region.Label]),
            ];

            // A scan with larger voxels has fewer in every region.
            double typical = ratios.Select(region => region.Ratio).Median();
            partial.AddRange(
                from region in ratios
                let fraction = region.Ratio / typical
                where fraction < LeastFraction
                select (fraction, $"{scan.Source} has {100 * fraction:0}% of {Prose.Quote(names[region.Label])}")
            );
        }

        return partial.Count == 0
            ? null
            : $"Some means come from only a part of their region: {Prose.List([.. partial.OrderBy(one => one.Fraction).Select(one => one.Text)])}. "
                + "They count in full, so check those scans' masks and fields of view before you report these regions.";
    }
}
