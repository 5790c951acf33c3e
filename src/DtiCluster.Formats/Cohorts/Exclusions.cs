using System.Text.RegularExpressions;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>A scan that a job leaves out on purpose.</summary>
internal sealed record Excluded(Scan Scan, string Reason);

/// <summary>The user's table of scans to leave out, each with its reason.</summary>
internal sealed partial class Exclusions
{
    private const string ReasonColumn = "reason";
    private const string SourceColumn = "source";
    private const string SubjectColumn = "participant_id";
    private const int LongestReason = 1000;

    private readonly string path;
    private readonly Dictionary<string, Entry> entries = new(StringComparer.OrdinalIgnoreCase);

    public Exclusions(IStorage storage, string path)
    {
        this.path = path;
        Spreadsheet table = Workbook.ReadAny(storage, path, ReasonColumn);
        (int source, int subject, int reason) = (
            table.Find(SourceColumn),
            table.Find(SubjectColumn),
            table.Find(ReasonColumn)
        );
        if (source < 0 && subject < 0)
            throw new InputException(
                path,
                $"it has no column named {SourceColumn} or {SubjectColumn}",
                $"Name each scan in a column {SourceColumn}, as cohort.tsv does."
            );

        foreach (Spreadsheet.Row row in table.Rows)
        {
            string name = row[source]
                ?? row[subject]
                ?? throw new InputException(path, $"line {row.Line} names no scan", "Fill it in, or remove the row.");
            if (row[reason] is not { Length: <= LongestReason } why)
                throw new InputException(
                    path,
                    $"line {row.Line} has no reason of up to {LongestReason:N0} characters",
                    "Say briefly why the scan is excluded. The reason goes into cohort.tsv and the report."
                );
            entries.TryAdd(KeyOf(name), new(row.Line, name, why));
        }
    }

    /// <summary>Matches the last entity of a source, such as _ses-1.</summary>
    [GeneratedRegex(@"_[a-z]+-[^_]*\z")]
    private static partial Regex LastEntity { get; }

    /// <summary>The reason in the most specific row that names the scan, its session or its subject. Null if no row does.</summary>
    public string? ReasonFor(Scan scan)
    {
        List<string> names = [scan.Source];
        while (LastEntity.Match(names[^1]) is { Success: true } entity)
            names.Add(names[^1][..entity.Index]);

        Entry[] matching =
        [
            .. names
                .Append(scan.Subject)
                .OfType<string>()
                .Select(name => entries.GetValueOrDefault(KeyOf(name)))
                .OfType<Entry>(),
        ];
        Array.ForEach(matching, entry => entry.HasMatched = true);
        return matching.FirstOrDefault()?.Reason;
    }

    /// <summary>Refuses rows that have matched no scan, because a misspelt name would leave a bad scan in the results.</summary>
    public void CheckAllMatched()
    {
        if (
            entries
                .Values.Where(entry => !entry.HasMatched)
                .Select(entry => $"{Prose.Quote(entry.Name)} in line {entry.Line}")
                .ToArray()
            is [_, ..] unmatched
        )
            throw new InputException(
                path,
                $"no scan of the input matches {Prose.List(unmatched)}",
                "Write each name as cohort.tsv or --dry-run does, or remove the row."
            );
    }

    /// <summary>Users write a subject with or without sub-, and sometimes give a scan's file name.</summary>
    private static string KeyOf(string name) =>
        UnicodeText.Composed(BidsName.Label("sub", new BidsName(name) is { IsImage: true } file ? file.Source : name));

    private sealed record Entry(int Line, string Name, string Reason)
    {
        public bool HasMatched { get; set; }
    }
}
