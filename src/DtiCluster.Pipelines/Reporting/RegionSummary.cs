using System.Globalization;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>regions.tsv with a row per label, and no longer one per scan and label.</summary>
internal static class RegionSummary
{
    public const string Ending = "regions.tsv";

    public const int MostLabels = 500;

    /// <summary>The first row is the header.</summary>
    public static string[][] Read(IStorage storage, string path)
    {
        const string Mean = "_mean";
        using var reader = new StreamReader(storage.OpenRead(path), bufferSize: 1 << 16);
        string[] header = reader.ReadLine()?.Split('\t') ?? [];
        int[] means =
        [
            .. Enumerable
                .Range(0, header.Length)
                .Where(column => header[column].EndsWith(Mean, StringComparison.Ordinal)),
        ];
        int labelColumn = Array.IndexOf(header, "label");
        SortedDictionary<int, Moments[]> regions = [];
        while (reader.ReadLine()?.Split('\t') is { } cells)
        {
            int label = int.Parse(cells[labelColumn], CultureInfo.InvariantCulture);
            Moments[] maps = regions[label] = regions.GetValueOrDefault(label) ?? new Moments[means.Length];
            for (int i = 0; i < means.Length; i++)
            {
                if (float.TryParse(cells[means[i]], CultureInfo.InvariantCulture, out float value))
                    maps[i] += Moments.Of([value], [0]);
            }
        }

        static string Cell(Moments map) =>
            map.Count switch
            {
                0 => "n/a",
                1 => $"{map.Mean:G4}",
                _ => $"{map.Mean:G4} ± {map.StandardDeviation:G2}",
            };
        return
        [
            ["Label", "Scans", .. means.Select(column => header[column][..^Mean.Length])],
            .. regions
                .Take(MostLabels)
                .Select(
                    string[] (region) => [$"{region.Key}", $"{region.Value[0].Count}", .. region.Value.Select(Cell)]
                ),
        ];
    }
}
