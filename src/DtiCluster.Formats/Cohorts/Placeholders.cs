using System.Text.RegularExpressions;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Cohorts;

/// <summary>The names in braces that stand for a scan's own values in a step's parameters.</summary>
internal static partial class Placeholders
{
    public const string Subject = "subject";
    public const string Session = "session";
    public const string Source = "source";

    [GeneratedRegex(@"\{([^{}/\\]{1,100})\}")]
    private static partial Regex Pattern { get; }

    /// <summary>The columns that a text refers to, as they are written.</summary>
    public static IEnumerable<string> ColumnsIn(string text) =>
        text.Contains('{', StringComparison.Ordinal)
            ? Pattern.Matches(text).Select(match => match.Groups[1].Value).Where(IsColumn)
            : [];

    /// <summary>Whether a path starts with a cell, and is therefore relative to that cell's table.</summary>
    public static bool StartsWithColumn(string path) =>
        path.StartsWith('{')
        && Pattern.Match(path) is { Success: true, Index: 0 } match
        && IsColumn(match.Groups[1].Value);

    /// <summary>The form in which columns are compared.</summary>
    public static string Key(string column) => UnicodeText.Composed(column).ToLowerInvariant();

    /// <param name="valueOf">Returns null for a name that is to stay in its braces.</param>
    public static string Fill(string text, Func<string, string?> valueOf) =>
        text.Contains('{', StringComparison.Ordinal)
            ? Pattern.Replace(text, match => valueOf(match.Groups[1].Value) ?? match.Value)
            : text;

    /// <summary>A row's cells, as typed, in those of the wanted columns that its table has.</summary>
    /// <param name="row">Null for a scan that has no row in the table.</param>
    public static IEnumerable<KeyValuePair<string, string>> CellsOf(
        Spreadsheet table,
        Spreadsheet.Row? row,
        IEnumerable<string> wanted
    ) =>
        from column in table.Columns.Index()
        let key = Key(column.Item)
        where wanted.Any(name => Key(name) == key)
        select KeyValuePair.Create(key, row?[column.Index] is { } cell and not Spreadsheet.MissingInR ? cell : "");

    private static bool IsColumn(string name) => name is not (Subject or Session or Source);
}
