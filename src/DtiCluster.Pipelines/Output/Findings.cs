using System.Globalization;

namespace DtiCluster.Pipelines.Output;

/// <summary>What a scan's steps report: warnings, and cells of cohort.tsv.</summary>
internal sealed class Findings(IEnumerable<string> warnings)
{
    private readonly List<string> warnings = [.. warnings];

    public IReadOnlyList<string> Warnings => warnings;

    public OrderedDictionary<string, string> Measures { get; } = [];

    /// <summary>Formats a number for a table.</summary>
    public static string Cell(double value) =>
        double.IsFinite(value) ? value.ToString("G6", CultureInfo.InvariantCulture) : "n/a";

    /// <param name="warning">Complete sentences that say what was found and what to do about it.</param>
    public void Warn(string warning)
    {
        if (!warnings.Contains(warning))
            warnings.Add(warning);
    }

    /// <summary>Sets this scan's cell in a column of cohort.tsv, unless an earlier step has set it.</summary>
    public void Measure(string column, string value) => Measures.TryAdd(column, value);

    public void Measure(string column, long value) => Measure(column, value.ToString(CultureInfo.InvariantCulture));

    public void Measure(string column, double value) => Measure(column, Cell(value));
}
