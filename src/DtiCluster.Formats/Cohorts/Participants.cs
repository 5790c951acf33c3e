using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// What a folder's participants, sessions and scans tables say about its scans. Each may be a .tsv file or an .xlsx workbook.
/// A faulty table costs the scans their attributes, but stops none of them.
/// </summary>
/// <param name="faults">Receives what is wrong with the tables, as sentences.</param>
internal sealed class Participants(IStorage storage, string root, DiscoveryOptions options, ICollection<string> faults)
{
    private const string SubjectKey = "participant_id";
    private const string SessionKey = "session_id";
    private const string FileKey = "filename";

    private readonly Dictionary<string, Table?> tables = [];

    private Table? Subjects => Read("participants", SubjectKey);

    /// <param name="isWholeDataset">Whether every participant of the table is expected to have a scan.</param>
    public List<Scan> Describe(List<Scan> scans, bool isWholeDataset)
    {
        if (Subjects is { } subjects)
            CheckIds(subjects, scans, isWholeDataset);
        return scans.ConvertAll(Describe);
    }

    private static string IdOf(params IEnumerable<string?> labels) => UnicodeText.Composed(string.Join('/', labels));

    private static string LabelOf(string key, string cell) =>
        key == FileKey
            ? Path.GetFileName(cell.Replace('\\', '/'))
            : BidsName.Label(key == SubjectKey ? "sub" : "ses", cell);

    /// <summary>A scan's value takes precedence over its session's, and that over its subject's.</summary>
    private Scan Describe(Scan scan)
    {
        string subject = $"sub-{scan.Subject}";
        (Table? Table, string Id)[] described =
        [
            (
                scan.Session is null ? null : Read(Path.Combine(subject, $"{subject}_sessions"), SessionKey),
                IdOf(scan.Session)
            ),
            (Read("sessions", SubjectKey, SessionKey), IdOf(scan.Subject, scan.Session)),
            (Subjects, IdOf(scan.Subject)),
        ];

        // A scans table serves only the columns that a step refers to. Its others, such as acq_time, describe no participant.
        string scansTable = scan.Session is null
            ? Path.Combine(subject, $"{subject}_scans")
            : Path.Combine(subject, $"ses-{scan.Session}", $"{subject}_ses-{scan.Session}_scans");
        Table? files = options.Columns.Count > 0 ? Read(scansTable, FileKey) : null;
        return scan with
        {
            Attributes = described
                .SelectMany(row => row.Table?.Values(row.Id) ?? [])
                .DistinctBy(cell => cell.Key, StringComparer.OrdinalIgnoreCase)
                .ToDictionary(),
            Cells = described
                .Prepend((Table: files, Id: IdOf(Path.GetFileName(scan.Image))))
                .SelectMany(row => row.Table?.Cells(row.Id, options.Columns) ?? [])
                .OrderBy(cell => cell.Value.Length == 0)
                .DistinctBy(cell => cell.Key)
                .ToDictionary(),
            Table = Path.Combine(root, "participants.tsv"),
        };
    }

    private void CheckIds(Table subjects, List<Scan> scans, bool isWholeDataset)
    {
        string[] present = [.. scans.Select(scan => IdOf(scan.Subject)).Distinct()];
        string[] missing = [.. present.Except(subjects.Rows.Keys).Select(id => $"sub-{id}")];
        string[] unused = [.. subjects.Rows.Keys.Except(present).Where(options.Wants)];
        if (missing.Length > 0)
            faults.Add(
                $"{subjects.Name} has no row for {Prose.List(missing)}."
                    + (
                        unused.Length > 0
                            ? $" Its ids {Prose.List(Array.ConvertAll(unused, Prose.Quote))} match no scan."
                            : ""
                    )
            );
        else if (unused.Length > 0 && isWholeDataset)
            faults.Add(
                $"{subjects.Name} lists participants who have no scan, and who are therefore in no result: "
                    + $"{Prose.List(Array.ConvertAll(unused, id => Prose.Quote($"sub-{id}")))}. Check whether their conversion failed."
            );
    }

    /// <param name="stem">The table's path within the dataset, without its extension.</param>
    /// <param name="keys">The columns that identify a row.</param>
    private Table? Read(string stem, params string[] keys)
    {
        if (tables.TryGetValue(stem, out Table? known))
            return known;

        try
        {
            string? path = new[] { ".tsv", Workbook.Extension }
                .Select(extension => Path.Combine(root, stem + extension))
                .FirstOrDefault(file => InputFile.Exists(storage, file));
            return tables[stem] = path is null ? null : Index(path, Workbook.ReadAny(storage, path, keys), keys);
        }
        catch (InputException fault)
        {
            faults.Add(fault.Message);
            return tables[stem] = null;
        }
    }

    private Table Index(string path, Spreadsheet sheet, string[] keys)
    {
        int[] columns = Array.ConvertAll(keys, sheet.Find);
        var table = new Table(Path.GetFileName(path), sheet, columns, []);
        foreach (Spreadsheet.Row row in sheet.Rows.Where(row => columns.All(column => row[column] is not null)))
        {
            if (!table.Rows.TryAdd(IdOf(columns.Zip(keys, (column, key) => LabelOf(key, row[column]!))), row))
                faults.Add(
                    $"{table.Name} lists {Prose.Quote(row[columns[^1]]!)} again in line {row.Line}; its first row is used."
                );
        }

        return table;
    }

    private sealed record Table(
        string Name,
        Spreadsheet Sheet,
        int[] KeyColumns,
        Dictionary<string, Spreadsheet.Row> Rows
    )
    {
        public Dictionary<string, string> Values(string id) =>
            Rows.TryGetValue(id, out Spreadsheet.Row? row) ? Sheet.Values(row, KeyColumns) : [];

        public IEnumerable<KeyValuePair<string, string>> Cells(string id, IEnumerable<string> wanted) =>
            Placeholders.CellsOf(Sheet, Rows.GetValueOrDefault(id), wanted);
    }
}
