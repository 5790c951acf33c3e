using System.Globalization;
using System.IO.Compression;
using System.Text;
using DtiCluster.Storage;
using ExcelDataReader;

namespace DtiCluster.Formats.Text;

/// <summary>An Excel workbook's sheets as tab-separated text, so that they are read as any other table is.</summary>
internal static class Workbook
{
    public const string Extension = ".xlsx";

    public static bool IsNamedSo(string path) => path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The first sheet that has those columns. Its line numbers are its row numbers.</summary>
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
            // A small file can unpack to any size.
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
            // The library has no one kind of exception for a damaged file.
            throw new InputException(
                path,
                "it is no Excel workbook, or is damaged or has a password",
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

    /// <summary>A number that is shown as 007 is read so.</summary>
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
                "Save the one sheet as CSV."
            );
    }
}
