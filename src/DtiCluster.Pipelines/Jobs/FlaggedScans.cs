using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Reporting;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Finds the scans that reach a cohort part with quality flags, from the records of the earlier stages.</summary>
internal sealed class FlaggedScans(Schedule schedule, JobRecords records, Position position, IReadOnlyList<Scan> scans)
{
    /// <summary>Names the flagged scans that have shaped a step's result, the one with most flags first.</summary>
    /// <returns>Null if there is none.</returns>
    public string? Warning(string step, IReadOnlyCollection<string> leftOut)
    {
        string[] flagged =
        [
            .. from row in Quality.Flag([.. scans.Select(RowOf).OfType<ScanRow>()])
            where row.Flags.Count > 0 && !leftOut.Contains(row.Source)
            orderby row.Flags.Count descending
            select $"{row.Source} ({string.Join(", ", row.Flags.Select(flag => flag.Column))})",
        ];
        return flagged.Length == 0
            ? null
            : $"{step} includes {(flagged.Length == 1 ? "a scan" : $"{flagged.Length} scans")} with quality flags: {Prose.List(flagged)}. "
                + "Check them in the report or in cohort.tsv. To leave scans out, list them in a table with the columns "
                + "source and reason, and run again with --exclude <table>.";
    }

    private ScanRow? RowOf(Scan scan)
    {
        ItemRecord[] items =
        [
            .. Enumerable
                .Range(0, position.Stage)
                .Where(stage => schedule.Stages[stage] is { IsPass: true } or { IsLoop: true })
                .Select(stage => new Assignment(new([.. position.Rounds.Take(stage + 1)]), scan).Name(schedule))
                .Select(records.Success)
                .OfType<ItemRecord>(),
        ];
        return items.Length > 0 ? ScanRow.Of(new(scan.Source, scan.Attributes, null, []), items) : null;
    }
}
