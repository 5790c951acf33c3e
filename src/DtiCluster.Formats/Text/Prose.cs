namespace DtiCluster.Formats.Text;

/// <summary>Formats user-supplied text and lists for messages.</summary>
internal static class Prose
{
    private const int MaxQuoteLength = 60;
    private const int MaxListLength = 8;

    /// <summary>Quotes and truncates text, and replaces control characters that a terminal would interpret.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(MaxQuoteLength).Select(c => char.IsControl(c) ? '?' : c))}{(text.Length > MaxQuoteLength ? "…" : "")}'";

    public static string List<T>(IReadOnlyCollection<T> items) =>
        string.Join(", ", items.Take(MaxListLength))
        + (items.Count > MaxListLength ? $" and {items.Count - MaxListLength} more" : "");
}
