using System.Globalization;
using System.Text;

namespace DtiCluster.Formats.Text;

/// <summary>Writes tab-separated tables in which no cell can break a row or become a spreadsheet's formula.</summary>
internal static class Tsv
{
    public static void Write(Stream stream, IReadOnlyList<string> header, IEnumerable<IReadOnlyList<string>> rows)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
        foreach (IReadOnlyList<string> row in rows.Prepend(header))
            writer.WriteLine(string.Join('\t', row.Select(Cell)));
    }

    private static string Cell(string text)
    {
        string cell = string.Concat(text.Select(c => char.IsControl(c) || c is '\u2028' or '\u2029' ? ' ' : c));
        if (cell.TrimStart() is ['=' or '+' or '-' or '@', ..] && !IsNumber(cell))
            cell = "'" + cell;
        return cell.Contains('"') ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
    }

    private static bool IsNumber(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value);
}
