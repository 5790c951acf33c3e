using System.Text;

namespace DtiCluster.Formats.Text;

/// <summary>
/// A CSV or TSV table as spreadsheets save it: any delimiter, quoted cells, a title above the header, empty rows.
/// </summary>
internal sealed record Spreadsheet(IReadOnlyList<string> Columns, IReadOnlyList<Spreadsheet.Row> Rows)
{
    private const string Delimiters = "\t,;|";
    private const int RowsAboveHeader = 50;

    /// <summary>R's marker for a missing value. It can also be a subject's initials.</summary>
    public const string MissingInR = "NA";

    /// <summary>
    /// Parses a table. The header is the first row that has all the <paramref name="required"/> columns, in any letter
    /// case.
    /// </summary>
    public static Spreadsheet Parse(string text, string path, params string[] required)
    {
        bool IsHeader(Row row) => required.All(name => row.Cells.Contains(name, StringComparer.OrdinalIgnoreCase));
        foreach (char delimiter in Delimiters)
        {
            if (Split(text, delimiter).Take(RowsAboveHeader).FirstOrDefault(IsHeader) is not { } header)
                continue;

            // Concatenated tables repeat their header.
            Row[] rows =
            [
                .. Split(text, delimiter)
                    .Where(row => row.Line > header.Line && !row.Cells.SequenceEqual(header.Cells) && !row.IsComment)
                    .Take(Limits.TableRows + 1),
            ];
            Check(path, header, rows);
            CheckQuotes(path, rows, delimiter, header.Cells.Count);
            return new(header.Cells, rows);
        }

        string first = Prose.Quote(text[..Math.Min(text.Length, 1000)].TrimStart().Split('\n')[0].Replace('\t', ' '));
        throw new InputException(
            path,
            $"no row names the columns {string.Join(" and ", required)}; the first row is {first}",
            "Add such a header row, with commas, semicolons or tabs between the columns."
        );
    }

    /// <summary>The index of a column, in any letter case, or -1.</summary>
    public int Find(string name) =>
        Columns
            .Index()
            .FirstOrDefault(
                column => column.Item.Equals(name, StringComparison.OrdinalIgnoreCase),
                (Index: -1, Item: "")
            )
            .Index;

    /// <summary>
    /// A row's values by column name, omitting missing values and the columns in <paramref name="except"/>.
    /// </summary>
    public Dictionary<string, string> Values(Row row, IEnumerable<int> except) =>
        Enumerable
            .Range(0, row.Cells.Count)
            .Where(i => row[i] is not (null or MissingInR) && Columns[i].Length > 0 && !except.Contains(i))
            .ToDictionary(i => UnicodeText.Composed(Columns[i]), i => UnicodeText.Composed(row[i]!));

    private static void Check(string path, Row header, Row[] rows)
    {
        if (rows.Length > Limits.TableRows || header.Cells.Count > Limits.TableColumns)
        {
            throw new InputException(
                path,
                $"it has more than the limit of {Limits.TableRows:N0} rows or {Limits.TableColumns:N0} columns",
                "Split the table."
            );
        }
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        if (header.Cells.FirstOrDefault(name => name.Length > 0 && !names.Add(UnicodeText.Composed(name))) is { } twice)
            throw new InputException(path, $"two columns are named {Prose.Quote(twice)}", "Rename or remove one.");
        if (rows.FirstOrDefault(row => row.Cells.Count > header.Cells.Count) is { } wide)
        {
            throw new InputException(
                path,
                $"line {wide.Line} has more cells than the header",
                "Name every column, and quote cells that hold the delimiter."
            );
        }
    }

    /// <summary>
    /// Detects a stray quotation mark, which would merge all rows up to the next one, or to the end, into one cell.
    /// </summary>
    private static void CheckQuotes(string path, Row[] rows, char delimiter, int columns)
    {
        bool HoldsARow(string cell) =>
            cell.Split('\n').Skip(1).Any(line => line.Count(c => c == delimiter) >= Math.Max(columns - 1, 1));
        if (
            rows.FirstOrDefault(row => row.Unclosed || row.Cells.Any(cell => cell.Contains('\n') && HoldsARow(cell))) is
            { } open
        )
            throw new InputException(
                path,
                $"a quotation mark in line {open.Line} is not closed in that row",
                "Close it, or remove it."
            );
    }

    /// <summary>
    /// Trims a cell and unwraps ="007", the idiom that stops a spreadsheet from dropping leading zeros.
    /// </summary>
    private static string Plain(string cell) =>
        cell.Trim() switch
        {
            ['=', '"', .. var text, '"'] => text,
            var text => text,
        };

    /// <summary>
    /// Splits text into non-empty rows according to RFC 4180, trimming cells and dropping trailing empty cells.
    /// </summary>
    private static IEnumerable<Row> Split(string text, char delimiter)
    {
        List<string> cells = [];
        StringBuilder cell = new();
        int line = 1;
        int firstLine = 1;
        bool quoted = false;
        bool blank = true;
        for (int i = 0; i <= text.Length; i++)
        {
            char c = i < text.Length ? text[i] : '\n';
            line += c == '\n' ? 1 : 0;
            if (c == '"' && quoted && i + 1 < text.Length && text[i + 1] == '"')
                cell.Append(text[++i]);
            else if (c == '"' && (quoted || blank))
            {
                quoted = !quoted;
                blank = false;
            }
            else if ((quoted && i < text.Length) || (c != delimiter && c != '\n'))
            {
                cell.Append(c);
                blank = blank && char.IsWhiteSpace(c);
            }
            else
            {
                if (cells.Count <= Limits.TableColumns)
                    cells.Add(Plain(cell.ToString()));
                cell.Clear();
                blank = true;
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
        public bool IsComment => Cells is [['#', ..]] or [['#', ' ', ..], ..];

        /// <summary>The value of a cell, or null if it is absent, empty or "n/a".</summary>
        public string? this[int column] =>
            column >= 0 && column < Cells.Count && Cells[column] is not ("" or "n/a" or "N/A" or "#N/A")
                ? Cells[column]
                : null;
    }
}
