namespace DtiCluster.Formats.Text;

/// <summary>Puts users' text and lists into messages.</summary>
internal static class Prose
{
    private const int LongestQuote = 60;
    private const int LongestList = 8;

    /// <summary>In quotes, cut short, and with nothing that a terminal would obey.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(LongestQuote).Select(c => char.IsControl(c) ? '?' : c))}{(text.Length > LongestQuote ? "…" : "")}'";

    public static string List<T>(IReadOnlyCollection<T> items) =>
        string.Join(", ", items.Take(LongestList))
        + (items.Count > LongestList ? $" and {items.Count - LongestList} more" : "");
}
