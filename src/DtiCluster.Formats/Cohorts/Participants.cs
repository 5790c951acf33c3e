using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// What a folder's participants.tsv and sessions.tsv files say of its scans; each may be an .xlsx workbook instead. A
/// faulty table costs the scans their attributes, and stops none.
/// </summary>
/// <param name="faults">Takes what is wrong with the tables, as sentences.</param>
internal sealed class Participants(IStorage storage, string root, DiscoveryOptions options, ICollection<string> faults)
{
    private const string SubjectKey = "participant_id";
    private const string SessionKey = "session_id";

    public List<Scan> Describe(List<Scan> scans)
    {
        Table? subjects = Read(Path.Combine(root, "participants"), SubjectKey);
        Table? allSessions = Read(Path.Combine(root, "sessions"), SubjectKey, SessionKey);
        Dictionary<string, Table?> ownSessions = scans
            .Where(scan => scan.Session is not null)
            .Select(scan => scan.Subject!)
            .Distinct()
            .ToDictionary(
                subject => subject,
                subject => Read(Path.Combine(root, $"sub-{subject}", $"sub-{subject}_sessions"), SessionKey)
            );
        if (subjects is not null)
            CheckIds(subjects, scans);

        return scans.ConvertAll(scan =>
        {
            // A session's value wins over its subject's.
            Dictionary<string, string>?[] rows =
            [
                ownSessions.GetValueOrDefault(scan.Subject!)?[scan.Session],
                allSessions?[scan.Subject, scan.Session],
                subjects?[scan.Subject],
            ];
            return scan with
            {
                Attributes = rows.SelectMany(row => row ?? [])
                    .DistinctBy(cell => cell.Key, StringComparer.OrdinalIgnoreCase)
                    .ToDictionary(),
            };
        });
    }

    private static string IdOf(IEnumerable<string?> labels) => UnicodeText.Composed(string.Join('/', labels));

    private void CheckIds(Table subjects, List<Scan> scans)
    {
        string[] present = [.. scans.Select(scan => IdOf([scan.Subject])).Distinct()];
        string[] missing = [.. present.Except(subjects.Rows.Keys).Select(id => $"sub-{id}")];
        if (missing.Length == 0)
            return;
        string[] unused = [.. subjects.Rows.Keys.Except(present).Where(options.Wants).Select(Prose.Quote)];
        faults.Add(
            $"{subjects.Name} has no row for {Prose.List(missing)}."
                + (unused.Length > 0 ? $" Its ids {Prose.List(unused)} match no scan." : "")
        );
    }

    /// <param name="keys">The columns that say whom a row is about.</param>
    private Table? Read(string stem, params string[] keys)
    {
        try
        {
            if (
                new[] { stem + ".tsv", stem + Workbook.Extension }.FirstOrDefault(file =>
                    InputFile.Exists(storage, file)
                )
                is not { } path
            )
                return null;
            Spreadsheet sheet = Workbook.IsNamedSo(path)
                ? Workbook.Read(storage, path, keys)
                : Spreadsheet.Parse(TextFile.Read(storage, path, Limits.TableBytes), path, keys);
            int[] columns = Array.ConvertAll(keys, sheet.Find);
            var table = new Table(Path.GetFileName(path), []);
            foreach (Spreadsheet.Row row in sheet.Rows.Where(row => columns.All(column => row[column] is not null)))
            {
                string id = IdOf(
                    columns.Zip(keys, (column, key) => BidsName.Label(key == SubjectKey ? "sub" : "ses", row[column]!))
                );
                if (!table.Rows.TryAdd(id, sheet.Values(row, columns)))
                    faults.Add(
                        $"{table.Name} lists {Prose.Quote(row[columns[^1]]!)} again in line {row.Line}; its first row is used."
                    );
            }

            return table;
        }
        catch (InputException fault)
        {
            faults.Add(fault.Message);
            return null;
        }
    }

    private sealed record Table(string Name, Dictionary<string, Dictionary<string, string>> Rows)
    {
        public Dictionary<string, string>? this[params string?[] labels] => Rows.GetValueOrDefault(IdOf(labels));
    }
}
