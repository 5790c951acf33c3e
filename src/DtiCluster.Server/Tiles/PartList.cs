using System.Globalization;

namespace DtiCluster.Server.Tiles;

/// <summary>The numbers of the parts in a request, with runs written as ranges: "3-7,12".</summary>
internal static class PartList
{
    public const string Header = "Parts";

    private const int MaxParts = 1 << 20;

    public static string Format(IReadOnlyList<int> parts)
    {
        List<string> runs = [];
        for (int first = 0, last = 0; first < parts.Count; first = ++last)
        {
            while (last + 1 < parts.Count && parts[last + 1] == parts[last] + 1)
                last++;
            runs.Add(first == last ? $"{parts[first]}" : $"{parts[first]}-{parts[last]}");
        }

        return string.Join(',', runs);
    }

    /// <summary>Parses a list of parts, or returns null if the text is invalid.</summary>
    public static List<int>? Parse(string text)
    {
        List<int> parts = [];
        foreach (
            string[] ends in text.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(run => run.Split('-', 2))
        )
        {
            if (
                Number(ends[0]) is not { } first
                || Number(ends[^1]) is not { } last
                || last < first
                || last - first >= MaxParts - parts.Count
            )
                return null;
            parts.AddRange(Enumerable.Range(first, last - first + 1));
        }

        return parts;
    }

    private static int? Number(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;
}
