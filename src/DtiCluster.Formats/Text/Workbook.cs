using System.Globalization;
using System.IO.Compression;
using System.Text;
using DtiCluster.Storage;
using ExcelDataReader;

namespace DtiCluster.Formats.Text;

/// <summary>
/// Converts an Excel workbook's sheets to tab-separated text, so that they can be parsed like any other table.
/// </summary>
internal static class Workbook
{
    public const string Extension = ".xlsx";

    public static bool IsNamedSo(string path) => path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads a table from a workbook or from a text file, according to its name.</summary>
    public static Spreadsheet ReadAny(IStorage storage, string path, params string[] required) =>
        IsNamedSo(path)
            ? Read(storage, path, required)
            : Spreadsheet.Parse(TextFile.Read(storage, path, Limits.TableBytes), path, required);

    /// <summary>
    /// Reads the first sheet that has the required columns. Line numbers equal the sheet's row numbers.
    /// </summary>
    public static Spreadsheet Read(IStorage storage, string path, params string[] required)
    {
        List<string> sheets = Sheets(storage, path);
        bool HasColumns(string sheet) =>
            required.All(name => sheet.Contains($"\"{name}\"", StringComparison.OrdinalIgnoreCase));
        return Spreadsheet.Parse(sheets.Find(HasColumns) ?? sheets.FirstOrDefault(""), path, required);
    }

    private static List<string> Sheets(IStorage storage, string path)
    {
        using var file = new BufferedStream(InputFile.Open(storage, path));
        try
        {
            // Check the uncompressed size first, because a small archive can expand to any size.
            using (var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true))
                CheckSize(archive.Entries.Sum(entry => (double)entry.Length), path);
            file.Position = 0;
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(file);
            List<string> sheets = [];
            do sheets.Add(TextOf(reader, path));
            while (reader.NextResult());
            return sheets;
        }
        catch (Exception fault) when (fault is not (InputException or OutOfMemoryException))
        {
            // The library throws many different exceptions for a damaged file.
            throw new InputException(
                path,
                "it is not an Excel workbook, or it is damaged or has a password",
                "Save the sheet as CSV."
            );
        }
    }

    private static string TextOf(IExcelDataReader sheet, string path)
    {
        var text = new StringBuilder();
        while (sheet.Read())
        {
            text.AppendJoin('\t', Enumerable.Range(0, sheet.FieldCount).Select(column => Quoted(Cell(sheet, column))))
                .Append('\n');
            CheckSize(text.Length, path);
        }

        return text.ToString();
    }

    /// <summary>Converts a cell to text, keeping the leading zeros of a number that is displayed as 007.</summary>
    private static string Cell(IExcelDataReader row, int column) =>
        row.GetValue(column) switch
        {
            double number
                when row.GetNumberFormatString(column) is ['0', '0', ..] zeros && zeros.All(digit => digit == '0') =>
                number.ToString(zeros, CultureInfo.InvariantCulture),
            DateTime date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Quoted(string cell) =>
        cell == "" ? "" : $"\"{cell.Trim().ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private static void CheckSize(double bytes, string path)
    {
        if (bytes > Limits.TableBytes)
            throw new InputException(
                path,
                $"it unpacks to more than the limit of {Limits.TableBytes:N0} bytes",
                "Save only the sheet that you need as CSV."
            );
    }
}
