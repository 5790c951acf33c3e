using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Steps.Cohorts.Models;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>
/// One map's mean in one region, for each scan or each row of a model. NaN where it has no voxel there.
/// </summary>
internal sealed record RegionMeans(int Label, string Region, ScalarMap Map, double[] Values)
{
    /// <summary>By label, and then by map.</summary>
    /// <param name="rows">The scans of each, whose means are averaged.</param>
    public static RegionMeans[] Gather(
        IReadOnlyList<Scan[]> rows,
        Func<Scan, string[][]> measuresOf,
        ScalarMap[] maps,
        RegionNames names
    )
    {
        SortedDictionary<int, RegionMeans[]> regions = [];
        foreach ((int place, Scan[] scans) in rows.Index())
        {
            foreach (IGrouping<int, string[]> own in scans.SelectMany(measuresOf).GroupBy(RegionMeasures.LabelOf))
            {
                if (!regions.ContainsKey(own.Key))
                    regions[own.Key] =
                    [
                        .. maps.Select(map => new RegionMeans(
                            own.Key,
                            names[own.Key],
                            map,
                            [.. rows.Select(_ => double.NaN)]
                        )),
                    ];
                foreach ((int map, RegionMeans means) in regions[own.Key].Index())
                    means.Values[place] = own.Select(row => RegionMeasures.MeanOf(row, map))
                        .Where(double.IsFinite)
                        .DefaultIfEmpty(double.NaN)
                        .Average();
            }
        }

        return [.. regions.Values.SelectMany(region => region)];
    }
}
