using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>One region of one scan, with a mean and a standard deviation for each map. Undefined values are NaN.</summary>
/// <param name="Voxels">The region's voxels within the mask of the first map.</param>
internal sealed record RegionMeasure(int Label, int Voxels, double[] Means, double[] Deviations);

/// <summary>
/// The regions of one scan, by ascending label. The values are rounded as regions.tsv has them, so that a test of that
/// table in another program gives the same result.
/// </summary>
internal sealed record RegionMeasures(IReadOnlyList<RegionMeasure> Regions, ScanProtocol? Protocol)
{
    public static ValueKind<RegionMeasures> Kind { get; } = new("regions", new Format());

    public static RegionMeasures Take(StepContext context, MapSource[] maps, Volume labels)
    {
        ImageValue[] images = [.. maps.Select(map => context.TakeImage(map.Kind))];
        Tally[][] tallies = context.Tiles.Collect<Tally>(labels.Shape.Depth, z =>
        {
            using var values = new BorrowedSlice(labels.Shape.Width, labels.Shape.Height, 1);
            ILookup<int, int> regions = Masks
                .Indices(NonZero(labels[z], values.Slice))
                .ToLookup(voxel => (int)labels[z][0][voxel]);
            List<Tally> own = [];
            for (int map = 0; map < maps.Length && regions.Count > 0; map++)
            {
                Slice mask = images[map].Mask[z];
                values.Slice.All.Clear();
                maps[map].Compute(images[map], z, values.Slice);
                foreach (IGrouping<int, int> region in regions)
                    own.Add(
                        new(
                            region.Key,
                            map,
                            Moments.Of(values.Slice[0], [.. region.Where(voxel => mask[0][voxel] > 0)])
                        )
                    );
            }

            return [.. own];
        });
        return new(
            [
                .. tallies
                    .SelectMany(slice => slice)
                    .GroupBy(tally => tally.Label)
                    .OrderBy(region => region.Key)
                    .Select(MeasureOf),
            ],
            images[0].Protocol
        );
    }

    /// <summary>Reads a cache of this or an earlier version.</summary>
    public static RegionMeasures Read(IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        JsonElement json = CacheFile.ReadHeader(stream, path, RegionJson.Default.JsonElement);
        try
        {
            return json.ValueKind == JsonValueKind.Array
                ? new([.. json.Deserialize(RegionJson.Default.TextRows)!.Select(FromText)], null)
                : json.Deserialize(RegionJson.Default.RegionMeasures) ?? throw CacheFile.Damaged(path);
        }
        catch (JsonException)
        {
            throw CacheFile.Damaged(path);
        }
    }

    /// <summary>Versions up to 0.2.0 stored the cells of regions.tsv: a label, its voxels, and each mean and deviation.</summary>
    private static RegionMeasure FromText(string[] cells)
    {
        double[][] pairs =
            cells is { Length: > 0 } && cells.Length % 2 == 0
                ? [.. cells.Select(Parse).Chunk(2)]
                : throw new JsonException();
        return new(
            (int)pairs[0][0],
            (int)pairs[0][1],
            [.. pairs[1..].Select(pair => pair[0])],
            [.. pairs[1..].Select(pair => pair[1])]
        );
    }

    private static Slice NonZero(Slice labels, Slice mask)
    {
        Masks.OfValues(labels, mask);
        return mask;
    }

    private static RegionMeasure MeasureOf(IGrouping<int, Tally> region)
    {
        Moments[] maps =
        [
            .. region.GroupBy(
                tally => tally.Map,
                (_, slices) => slices.Select(tally => tally.Values).Aggregate((a, b) => a + b)
            ),
        ];
        return new(
            region.Key,
            (int)maps[0].Count,
            [.. maps.Select(map => Parse(Findings.Cell(map.Mean)))],
            [.. maps.Select(map => Parse(Findings.Cell(map.StandardDeviation)))]
        );
    }

    private static double Parse(string? cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private readonly record struct Tally(int Label, int Map, Moments Values);

    private sealed class Format : CacheFormat<RegionMeasures>
    {
        public override void Write(Tiles tiles, Stream stream, RegionMeasures value) =>
            CacheFile.WriteHeader(stream, value, RegionJson.Default.RegionMeasures);

        public override RegionMeasures Read(Tiles tiles, IStorage storage, string path) =>
            RegionMeasures.Read(storage, path);
    }
}

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(RegionMeasures))]
[JsonSerializable(typeof(JsonElement))]
[JsonSerializable(typeof(string[][]), TypeInfoPropertyName = "TextRows")]
internal sealed partial class RegionJson : JsonSerializerContext;
