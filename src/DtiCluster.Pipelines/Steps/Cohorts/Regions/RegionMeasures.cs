using System.Globalization;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>One scan's rows of regions.tsv: a label, its voxels, and each map's mean and standard deviation.</summary>
internal static class RegionMeasures
{
    public static string[] Header(IEnumerable<ScalarMap> maps) =>
        ["label", "voxels", .. maps.SelectMany(map => new[] { $"{map.Word}_mean", $"{map.Word}_sd" })];

    public static int LabelOf(string[] row) => int.Parse(row[0], CultureInfo.InvariantCulture);

    public static int VoxelsOf(string[] row) => int.Parse(row[1], CultureInfo.InvariantCulture);

    public static bool IsEmpty(string[] row) => row[1] == "0";

    /// <summary>
    /// As the table has it, so that a test of the table gives the same. NaN for a region with no voxel.
    /// </summary>
    public static double MeanOf(string[] row, int map) =>
        double.TryParse(row[2 + 2 * map], CultureInfo.InvariantCulture, out double mean) ? mean : double.NaN;

    public static string[][] Take(Tiles tiles, TensorField field, Field? diffusionMap, Volume labels, ScalarMap[] maps)
    {
        Tally[][] tallies = tiles.Collect<Tally>(field.Shape.Depth, z =>
        {
            Dictionary<int, List<int>> regions = Regions(labels[z], field.Mask[z]);
            using var scratch = new BorrowedSlice(field.Shape.Width, field.Shape.Height, 1);
            Slice SliceOf(ScalarMap map)
            {
                if (map.Measure is not { } measure)
                    return diffusionMap![z];
                new TensorMaps(measure) { Unit = field.Unit }.Compute(field.Values[z], field.Mask[z], scratch.Slice);
                return scratch.Slice;
            }

            IEnumerable<Tally> Tallies(Slice values, int map) =>
                regions.Select(region => new Tally(region.Key, map, Moments.Of(values[0], [.. region.Value])));
            return regions.Count == 0 ? [] : [.. maps.Select(SliceOf).SelectMany(Tallies)];
        });
        return
        [
            .. tallies
                .SelectMany(slice => slice)
                .GroupBy(tally => tally.Label)
                .OrderBy(region => region.Key)
                .Select(RowOf),
        ];
    }

    /// <summary>Each label of the slice, with those of its voxels that lie in the mask.</summary>
    private static Dictionary<int, List<int>> Regions(Slice labels, Slice mask)
    {
        Dictionary<int, List<int>> regions = [];
        for (int voxel = 0; voxel < labels.Voxels; voxel++)
        {
            float label = labels[0][voxel];
            if (label is 0 or float.NaN)
                continue;
            if (!regions.TryGetValue((int)label, out List<int>? voxels))
                regions[(int)label] = voxels = [];
            if (mask[0][voxel] > 0)
                voxels.Add(voxel);
        }

        return regions;
    }

    private static string[] RowOf(IGrouping<int, Tally> region)
    {
        Moments[] maps =
        [
            .. region.GroupBy(
                tally => tally.Map,
                (_, slices) => slices.Select(tally => tally.Values).Aggregate((a, b) => a + b)
            ),
        ];
        return
        [
            region.Key.ToString(CultureInfo.InvariantCulture),
            maps[0].Count.ToString(CultureInfo.InvariantCulture),
            .. maps.SelectMany(map => new[] { map.Mean, map.StandardDeviation }).Select(Findings.Cell),
        ];
    }

    private readonly record struct Tally(int Label, int Map, Moments Values);
}
