using DtiCluster.Formats.Coefficients;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// What the cohort.tsv of an earlier job says about results that are now used as input. A scan that failed or was excluded
/// there may still have files from an older run, which must not pass for that job's.
/// </summary>
/// <param name="folder">The folder in which to look for the table, for a scan that lies in no subject's folder.</param>
internal sealed class EarlierJob(IStorage storage, string folder)
{
    public const string TableName = "cohort.tsv";
    public const string Failed = "failed";
    public const string Excluded = "excluded";

    private readonly Dictionary<string, Dictionary<string, string>> reasons = [];

    /// <summary>Why the scan must be left out, or null.</summary>
    public string? ReasonFor(Scan scan)
    {
        var name = new BidsName(scan.Image);
        if (name.Suffix != "dwimap" && name["desc"] is null && !CoefficientFile.IsNamedSo(scan.Image))
            return null;

        string root = Companions.RootOf(scan.Image) ?? folder;
        if (!reasons.TryGetValue(root, out Dictionary<string, string>? bySource))
            reasons[root] = bySource = Read(Path.Combine(root, TableName));
        return bySource.GetValueOrDefault(KeyOf(name.Source));
    }

    /// <summary>The names of results add a space to their scan's source, and that of compressed tensors adds a suffix.</summary>
    private static string KeyOf(string source) =>
        string.Join(
            '_',
            source
                .Split('_')
                .Where(part =>
                    !part.StartsWith("space-", StringComparison.Ordinal) && part is not ("tensor" or "tensors")
                )
        );

    private Dictionary<string, string> Read(string path)
    {
        Spreadsheet table;
        try
        {
            table = Workbook.ReadAny(storage, path, "source", "status", "error");
        }
        catch (InputException)
        {
            // There is no such table, or it is somebody else's.
            return [];
        }

        (int source, int status, int error, int reason) = (
            table.Find("source"),
            table.Find("status"),
            table.Find("error"),
            table.Find("reason")
        );
        return table
            .Rows.Where(row => row[source] is not null && row[status] is Failed or Excluded)
            .DistinctBy(row => KeyOf(row[source]!))
            .ToDictionary(
                row => KeyOf(row[source]!),
                row =>
                    row[status] == Failed
                        ? $"It failed in the job that wrote the input, so its files there are out of date. The error was: {row[error]}"
                        : $"The job that wrote the input excluded it: {row[reason]}"
            );
    }
}
