using DtiCluster.Formats.Storage;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Cohorts;

/// <summary>A table with a row for each scan. A faulty row fails alone.</summary>
internal sealed class Manifest
{
    private const int LongestLabel = 64;
    private static readonly string[] Known = ["subject", "image", "session", "acq", "run", "bval", "bvec", "grad", "mask"];

    private readonly string path;
    private readonly Spreadsheet table;
    private readonly Dictionary<string, int> columns;
    private readonly Companions companions;

    private Manifest(IStorage storage, string path)
    {
        (this.path, table, companions) = (path, Spreadsheet.Read(storage, path, "subject", "image"), new(storage));
        columns = Known.ToDictionary(name => name, table.Find);
    }

    public static List<Scan> Scans(IStorage storage, string path, DiscoveryOptions options, ICollection<string> warnings)
    {
        var manifest = new Manifest(storage, path);
        string[] absent = [.. Known.Where(name => manifest.columns[name] < 0 && name.Length > 3)];
        foreach (string column in manifest.table.Columns)
        {
            if (Spelling.Nearest(column, absent) is { } meant && manifest.table.Find(column) is var index && !manifest.columns.ContainsValue(index))
                warnings.Add($"{Path.GetFileName(path)}: the column {Prose.Quote(column)} only describes the subject. Did you mean {meant}?");
        }
        return [.. manifest.table.Rows
            .Where(row => options.Wants(BidsName.Label("sub", row[manifest.columns["subject"]] ?? "")))
            .Select(row => manifest.ScanOf(row, options.Anatomical))];
    }

    private Scan ScanOf(Spreadsheet.Row row, bool anatomical)
    {
        var scan = new Scan { Source = $"line-{row.Line}", Image = path, Attributes = table.Values(row, Known) };
        try
        {
            string subject = Label(row, "subject", "sub") ?? throw Lacks(row, "subject");
            string? session = Label(row, "session", "ses");
            (string Key, string? Label)[] entities = [("sub", subject), ("ses", session), ("acq", Label(row, "acq", "acq")), ("run", Label(row, "run", "run"))];
            string source = string.Join('_', entities.Where(entity => entity.Label is not null).Select(entity => $"{entity.Key}-{entity.Label}"));
            scan = scan with { Source = source, Folder = Scan.FolderOf(subject, session, anatomical), Subject = subject, Session = session };
            return companions.Complete(scan with
            {
                Image = File(row, "image") ?? throw Lacks(row, "image"),
                Bval = File(row, "bval"),
                Bvec = File(row, "bvec"),
                Grad = File(row, "grad"),
                Mask = File(row, "mask"),
            });
        }
        catch (InputException problem)
        {
            return scan with { Problem = problem.Message };
        }
    }

    /// <summary>A label becomes part of file names, so it may hold nothing that a path gives a meaning to.</summary>
    private string? Label(Spreadsheet.Row row, string column, string key)
    {
        if (row[columns[column]] is not { } cell)
            return null;
        string label = BidsName.Label(key, cell);
        return label.Length is > 0 and <= LongestLabel && label[^1] != '.' && label.All(c => char.IsLetterOrDigit(c) || c is '-' or '_' or '.')
            ? label
            : throw new InputException(
                path,
                $"the {column} {Prose.Quote(cell)} in line {row.Line} cannot be part of a file name",
                $"Use up to {LongestLabel} letters, digits, hyphens and underscores.");
    }

    private string? File(Spreadsheet.Row row, string column) => row[columns[column]] switch
    {
        null => null,
        [_, ':', '\\' or '/', ..] and var cell when !OperatingSystem.IsWindows() => throw new InputException(
            path, $"the {column} {Prose.Quote(cell)} in line {row.Line} is on a Windows drive", "Give its path relative to the manifest."),
        var cell => InputFile.NamedIn(path, cell),
    };

    private InputException Lacks(Spreadsheet.Row row, string column) => new(path, $"line {row.Line} has no {column}", "Fill it in, or remove the row.");
}
