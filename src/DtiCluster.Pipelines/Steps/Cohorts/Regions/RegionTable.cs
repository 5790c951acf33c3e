using System.Globalization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Steps.Cohorts.Models;

namespace DtiCluster.Pipelines.Steps.Cohorts.Regions;

/// <summary>regions.tsv in long form: each scan's rows, with the region's name and the participant's columns.</summary>
internal sealed class RegionTable
{
    private readonly IReadOnlyList<Scan> scans;
    private readonly RegionNames names;
    private readonly Variable[] columns;

    public RegionTable(IReadOnlyList<Scan> scans, ScalarMap[] maps, RegionNames names)
    {
        this.scans = scans;
        this.names = names;
        var table = new ScanColumns(scans);
        columns = [.. table.Names.Select(name => table[name])];
        string[] own = ["source", .. RegionMeasures.Header(maps), "region", "subject"];
        Header =
        [
            .. own,
            .. table.Names.Select(name =>
                own.Contains(name, StringComparer.OrdinalIgnoreCase) ? $"participant_{name}" : name
            ),
        ];
    }

    public string[] Header { get; }

    /// <param name="measuresOf">It is called for one scan at a time.</param>
    public IEnumerable<IReadOnlyList<string>> Rows(Func<Scan, string[][]> measuresOf)
    {
        foreach ((int place, Scan scan) in scans.Index())
        {
            string[] participant = [scan.Subject ?? "n/a", .. columns.Select(column => Cell(column, place))];
            foreach (string[] row in measuresOf(scan))
                yield return [scan.Source, .. row, names[RegionMeasures.LabelOf(row)], .. participant];
        }
    }

    /// <summary>
    /// As a model would read it. A plain number keeps its spelling, since it may be an id such as 007.
    /// </summary>
    private static string Cell(Variable column, int scan)
    {
        bool isPlain =
            double.TryParse(column.Cell(scan), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && number == column.Values[scan];
        return (column.Fault is not null || isPlain ? column.Cell(scan) : column[scan]) ?? "n/a";
    }
}
