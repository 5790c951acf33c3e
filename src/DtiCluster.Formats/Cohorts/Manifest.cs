using System.Globalization;
using System.Text;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>A table with a row for each scan. An invalid row fails only its own scan.</summary>
internal sealed class Manifest
{
    private const int MaxLabelBytes = 64;
    private static readonly string[] Required = ["subject", "image"];
    private static readonly string[] FileColumns = ["image", "bval", "bvec", "grad", "mask"];
    private static readonly string[] Known = ["subject", "session", "acq", "run", .. FileColumns];

    private readonly IStorage storage;
    private readonly string path;
    private readonly Spreadsheet table;
    private readonly Dictionary<string, int> columns;
    private readonly Companions companions;

    private Manifest(IStorage storage, string path, Spreadsheet table)
    {
        this.storage = storage;
        this.path = path;
        this.table = table;
        companions = new(storage);
        int Plural(string name) => name is "bval" or "bvec" ? table.Find(name + "s") : -1;
        columns = Known.ToDictionary(
            name => name,
            name => table.Find(name) is >= 0 and var index ? index : Plural(name)
        );
    }

    public static List<Scan> Scans(
        IStorage storage,
        string path,
        DiscoveryOptions options,
        ICollection<string> warnings
    )
    {
        Manifest manifest = Read(storage, path, warnings);
        manifest.CheckSpelling(warnings);
        return
        [
            .. manifest
                .table.Rows.Where(row => options.Wants(BidsName.Label("sub", row[manifest.columns["subject"]] ?? "")))
                .Select(row => manifest.ScanOf(row, options)),
        ];
    }

    /// <summary>
    /// Reads the table. A legacy file does not declare its code page, so the one in which it names existing files is
    /// chosen.
    /// </summary>
    private static Manifest Read(IStorage storage, string path, ICollection<string> warnings)
    {
        if (Workbook.IsNamedSo(path))
            return new(storage, path, Workbook.Read(storage, path, Required));

        Manifest? mostLikely = null;
        foreach ((string text, bool guessed) in TextFile.Readings(storage, path, Limits.TableBytes))
        {
            var manifest = new Manifest(storage, path, Spreadsheet.Parse(text, path, Required));
            mostLikely ??= manifest;
            string[] nonAscii = guessed ? [.. manifest.NamesBeyondAscii().Take(10)] : [];
            if (!guessed || nonAscii.Any(manifest.Exists))
                return manifest;
            if (nonAscii.Length == 0)
                break;
        }
        warnings.Add(
            $"{Path.GetFileName(path)} is not in Unicode, and was read as Western European (Windows-1252). "
                + "If letters come out wrong, save it as CSV UTF-8."
        );
        return mostLikely!;
    }

    private IEnumerable<string> NamesBeyondAscii() =>
        table
            .Rows.SelectMany(row => FileColumns.Select(column => row[columns[column]] ?? ""))
            .Where(name => !Ascii.IsValid(name));

    private bool Exists(string name)
    {
        try
        {
            return InputFile.Exists(storage, FileReference.Resolve(path, name));
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>
    /// Warns of misspelt columns, since a misspelt mask column would silently leave the masks unused. Similar names
    /// such as "task" and "grade" are accepted if they hold no file names.
    /// </summary>
    private void CheckSpelling(ICollection<string> warnings)
    {
        string[] absent = [.. FileColumns.Append("session").Where(name => columns[name] < 0)];
        foreach (
            (int index, string column) in table.Columns.Index().Where(column => !columns.ContainsValue(column.Index))
        )
        {
            string? suggestion = Spelling.Nearest(column, absent)
                ?? absent.FirstOrDefault(name => column.Contains(name, StringComparison.OrdinalIgnoreCase));
            if (
                suggestion == "session"
                || (suggestion is not null && table.Rows.Any(row => Path.GetExtension(row[index]) is [_, >= 'A', ..]))
            )
            {
                warnings.Add(
                    $"{Path.GetFileName(path)}: the column {Prose.Quote(column)} is treated as an attribute of the subject. Did you mean {suggestion}?"
                );
            }
        }
    }

    private Scan ScanOf(Spreadsheet.Row row, DiscoveryOptions options)
    {
        var scan = new Scan
        {
            Source = $"line-{row.Line}",
            Image = path,
            Attributes = table.Values(row, columns.Values),
            Cells = Placeholders.CellsOf(table, row, options.Columns).ToDictionary(),
            Table = path,
        };
        try
        {
            string subject = Label(row, "subject", "sub") ?? throw MissingCell(row, "subject");
            string? session = Label(row, "session", "ses");
            (string Key, string? Label)[] entities =
            [
                ("sub", subject),
                ("ses", session),
                ("acq", Label(row, "acq", "acq")),
                ("run", Label(row, "run", "run")),
            ];
            string source = string.Join(
                '_',
                entities.Where(entity => entity.Label is not null).Select(entity => $"{entity.Key}-{entity.Label}")
            );
            string folder = Scan.FolderOf(subject, session, options.IsT1);
            scan = scan with { Source = source, Folder = folder, Subject = subject, Session = session };
            return companions.Complete(
                scan with
                {
                    Image = File(row, "image") ?? throw MissingCell(row, "image"),
                    Bval = File(row, "bval"),
                    Bvec = File(row, "bvec"),
                    Grad = File(row, "grad"),
                    Mask = File(row, "mask"),
                }
            );
        }
        catch (InputException problem)
        {
            return scan with { Problem = problem.Message };
        }
    }

    /// <summary>
    /// Validates a label. It becomes part of file names, so it must not contain characters that are special in paths.
    /// </summary>
    private string? Label(Spreadsheet.Row row, string column, string key)
    {
        if (row[columns[column]] is not { } cell || (cell == Spreadsheet.MissingInR && column != "subject"))
            return null;
        string label = UnicodeText.Composed(BidsName.Label(key, cell));
        bool plain = label is [.., not '.'] && label.All(IsAllowed);
        return plain && Encoding.UTF8.GetByteCount(label) <= MaxLabelBytes
            ? label
            : throw new InputException(
                path,
                $"the {column} {Prose.Quote(cell)} in line {row.Line} cannot be part of a file name",
                $"Use up to {MaxLabelBytes} letters, digits, hyphens and underscores."
            );
    }

    /// <summary>
    /// Whether a character may appear in a label. Some scripts have combining marks that compose with no letter.
    /// </summary>
    private static bool IsAllowed(char c) =>
        char.IsLetterOrDigit(c)
        || c is '-' or '_' or '.'
        || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    /// <summary>Resolves a path cell, removing the quotation marks that Windows' "Copy as path" adds.</summary>
    private string? File(Spreadsheet.Row row, string column) =>
        row[columns[column]]?.Trim('"') switch
        {
            null or "" or Spreadsheet.MissingInR => null,
            [_, ':', '\\' or '/', ..] and var cell when !OperatingSystem.IsWindows() => throw new InputException(
                path,
                $"the {column} {Prose.Quote(cell)} in line {row.Line} is on a Windows drive",
                "Give its path relative to the manifest."
            ),
            var cell => FileReference.Resolve(path, cell),
        };

    private InputException MissingCell(Spreadsheet.Row row, string column) =>
        new(path, $"line {row.Line} has no {column}", "Fill it in, or remove the row.");
}
