using System.Text;
using DtiCluster.Formats.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>A CSV or TSV table as spreadsheets save it: any delimiter, quoted cells, a title above the header, empty rows.</summary>
internal sealed record Spreadsheet(IReadOnlyList<string> Columns, IReadOnlyList<Spreadsheet.Row> Rows)
{
    private const string Delimiters = "\t,;|";
    private const int RowsAboveHeader = 50;

    /// <summary>The header is the first row that has every one of the <paramref name="required"/> columns, in any letter case.</summary>
    public static Spreadsheet Read(IStorage storage, string path, params string[] required)
    {
        string text = TextFile.Read(storage, path, Limits.TableBytes);
        bool IsHeader(Row row) => required.All(name => row.Cells.Contains(name, StringComparer.OrdinalIgnoreCase));
        foreach (char delimiter in Delimiters)
        {
            if (Split(text, delimiter).Take(RowsAboveHeader).FirstOrDefault(IsHeader) is not { } header)
                continue;
            Row[] rows = [.. Split(text, delimiter).SkipWhile(row => row.Line <= header.Line).Take(Limits.TableRows + 1)];
            Check(path, header, rows);
            return new(header.Cells, rows);
        }

        string first = Prose.Quote(text[..Math.Min(text.Length, 1000)].TrimStart().Split('\n')[0].Replace('\t', ' '));
        throw new InputException(
            path,
            $"no row names the columns {string.Join(" and ", required)}; the first row is {first}",
            "Add such a header row, with commas, semicolons or tabs between the columns.");
    }

    /// <summary>The index of a column, in any letter case, or -1.</summary>
    public int Find(string name) =>
        Columns.Index().FirstOrDefault(column => column.Item.Equals(name, StringComparison.OrdinalIgnoreCase), (Index: -1, Item: "")).Index;

    /// <summary>A row's values by column name, without the missing ones and those in the columns <paramref name="except"/>.</summary>
    public Dictionary<string, string> Values(Row row, params string[] except) => Enumerable.Range(0, row.Cells.Count)
        .Where(i => row[i] is not null && Columns[i].Length > 0 && !except.Contains(Columns[i], StringComparer.OrdinalIgnoreCase))
        .ToDictionary(i => Columns[i], i => row[i]!);

    private static void Check(string path, Row header, Row[] rows)
    {
        if (rows.Length > Limits.TableRows || header.Cells.Count > Limits.TableColumns)
        {
            throw new InputException(
                path, $"it has more than the limit of {Limits.TableRows:N0} rows or {Limits.TableColumns:N0} columns", "Split the table.");
        }
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        if (header.Cells.FirstOrDefault(name => name.Length > 0 && !names.Add(name)) is { } twice)
            throw new InputException(path, $"two columns are named {Prose.Quote(twice)}", "Rename or remove one.");
        if (rows is [.., { Unclosed: true } last])
            throw new InputException(path, $"a quotation mark in line {last.Line} is never closed", "Close it, or remove it.");
        if (rows.FirstOrDefault(row => row.Cells.Count > header.Cells.Count) is { } wide)
        {
            throw new InputException(
                path, $"line {wide.Line} has more cells than the header", "Name every column, and quote cells that hold the delimiter.");
        }
    }

    /// <summary>The rows that are not empty, by RFC 4180, with trimmed cells and no empty cells at their ends.</summary>
    private static IEnumerable<Row> Split(string text, char delimiter)
    {
        (List<string> cells, StringBuilder cell) = ([], new());
        (int line, int firstLine, bool quoted, bool blank) = (1, 1, false, true);
        for (int i = 0; i <= text.Length; i++)
        {
            char c = i < text.Length ? text[i] : '\n';
            line += c == '\n' ? 1 : 0;
            if (c == '"' && quoted && i + 1 < text.Length && text[i + 1] == '"')
                cell.Append(text[++i]);
            else if (c == '"' && (quoted || blank))
                (quoted, blank) = (!quoted, false);
            else if ((quoted && i < text.Length) || (c != delimiter && c != '\n'))
                (_, blank) = (cell.Append(c), blank && char.IsWhiteSpace(c));
            else
            {
                if (cells.Count <= Limits.TableColumns)
                    cells.Add(cell.ToString().Trim().Trim('\u200B', '\uFEFF'));
                (_, blank) = (cell.Clear(), true);
                if (c != '\n')
                    continue;
                int used = cells.FindLastIndex(value => value.Length > 0) + 1;
                if (used > 0)
                    yield return new(firstLine, cells[..used], quoted);
                cells.Clear();
                firstLine = line;
            }
        }
    }

    internal sealed record Row(int Line, IReadOnlyList<string> Cells, bool Unclosed)
    {
        /// <summary>Null where the cell is absent, empty or "n/a".</summary>
        public string? this[int column] =>
            column >= 0 && column < Cells.Count && Cells[column] is not ("" or "n/a" or "N/A" or "#N/A") ? Cells[column] : null;
    }
}
