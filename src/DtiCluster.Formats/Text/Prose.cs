namespace DtiCluster.Formats.Text;

/// <summary>Formats user-supplied text and lists for messages.</summary>
internal static class Prose
{
    private const int LongestQuote = 60;
    private const int LongestList = 8;

    /// <summary>Quotes and truncates text, and replaces control characters that a terminal would interpret.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(LongestQuote).Select(c => char.IsControl(c) ? '?' : c))}{(text.Length > LongestQuote ? "…" : "")}'";

    public static string List<T>(IReadOnlyCollection<T> items) =>
        string.Join(", ", items.Take(LongestList))
        + (items.Count > LongestList ? $" and {items.Count - LongestList} more" : "");
}
