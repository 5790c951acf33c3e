using System.Globalization;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Statistics;

/// <summary>The scans of <see cref="TestStudy"/> with more columns. The odd ones have the lesion.</summary>
internal static class ModelStudy
{
    public const int Scans = 16;

    public static string Group(int scan) => scan % 2 == 1 ? "patient" : "control";

    public static string Age(int scan) => (30.5 + scan * 7 % 11).ToString(CultureInfo.InvariantCulture);

    public static string Sex(int scan) => scan % 8 < 4 ? "F" : "M";

    /// <summary>Each scan is a subject, with a group, an age and a sex, unless the columns say otherwise.</summary>
    public static string Write(Bench bench, params (string Name, Func<int, object> Cell)[] columns)
    {
        TestStudy.Write(bench, Scans);
        (string Name, Func<int, object> Cell)[] usual =
        [
            ("subject", scan => $"{scan:00}"),
            ("image", scan => TestStudy.Image(bench, scan)),
            ("group", Group),
            ("age", Age),
            ("sex", Sex),
        ];
        (string Name, Func<int, object> Cell)[] all = [.. columns.Concat(usual).DistinctBy(column => column.Name)];
        IEnumerable<string> rows = Enumerable
            .Range(0, Scans)
            .Select(scan => string.Join('\t', all.Select(column => column.Cell(scan))));
        return bench.Folder.Write(
            "list.tsv",
            string.Join('\n', rows.Prepend(string.Join('\t', all.Select(column => column.Name))))
        );
    }

    /// <summary>Eight subjects, who have the lesion in their second session.</summary>
    public static string WritePaired(Bench bench) =>
        Write(bench, ("subject", scan => scan / 2), ("session", scan => scan % 2 == 0 ? "before" : "later"));

    public static Dictionary<string, string>[] Rows(this Results results, string table)
    {
        string[][] rows = [.. File.ReadAllLines(results.Find(table)).Select(line => line.Split('\t'))];
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
    }

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);
}
