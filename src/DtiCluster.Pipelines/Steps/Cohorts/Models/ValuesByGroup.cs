using System.Globalization;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>How the report shows a value of each row, group by group.</summary>
internal static class ValuesByGroup
{
    /// <summary>A slope has one, of all rows.</summary>
    public static (string Name, int[] Rows)[] GroupsOf(StudyModel model) =>
        model.IsSlope
            ? [("All", [.. Enumerable.Range(0, model.Design.Rows)])]
            : [.. model.Groups.Select(group => (group, model.RowsOf(group)))];

    /// <summary>The mean ± the standard deviation of those that are numbers, to the latter's second digit.</summary>
    public static string Summary(IEnumerable<double> values)
    {
        Moments moments = values
            .Where(double.IsFinite)
            .Aggregate(default(Moments), (sum, value) => sum + new Moments(1, value, 0, value, value));
        double deviation = moments.StandardDeviation;
        if (moments.Count < 2 || moments.Least == moments.Most)
            return moments.Count > 0 ? moments.Mean.ToString("G4", CultureInfo.InvariantCulture) : "n/a";
        int digits = Math.Clamp(2 + ExponentOf(moments.Mean) - ExponentOf(deviation), 2, 7);
        return $"{Number(moments.Mean, digits)} ± {Number(deviation, 2)}";
    }

    /// <summary>To so many significant digits, and without an exponent where that is short.</summary>
    public static string Number(double value, int digits = 3)
    {
        if (!double.IsFinite(value))
            return "n/a";
        int exponent = ExponentOf(value);
        string format = exponent < -4 ? $"0.{new string('0', digits - 1)}e0" : $"F{Math.Max(digits - 1 - exponent, 0)}";
        return value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    /// <summary>With a third digit where two would round it to 0.05.</summary>
    public static string Probability(double p) =>
        double.IsNaN(p) ? ""
        : p < 0.0001 ? "< 0.0001"
        : Number(p, Math.Round(p, 3) == 0.05 ? 3 : 2);

    /// <summary>"= 0.012", to follow p or q.</summary>
    public static string Stated(double p) => Probability(p) is ['<', ..] bound ? bound : $"= {Probability(p)}";

    /// <param name="plots">Each with a value for every row, or NaN.</param>
    public static ReportPlots Plots(
        StudyModel model,
        string note,
        IEnumerable<(string Title, string Note, double[] Values)> plots
    )
    {
        Sample sample = model.Sample;
        IEnumerable<double> places = model.IsSlope
            ? sample.By.Values
            : sample.By.Values.Select(
                (_, row) => (double)model.Groups.Index().First(group => group.Item == sample.By[row]).Index
            );
        return new(
            note,
            sample.By.Name,
            model.Groups,
            [.. sample.Rows.Select(Sample.NameOf)],
            [.. places],
            [.. sample.Subjects.SelectMany((rows, subject) => rows.Select(_ => subject))],
            [
                .. plots.Select(plot => new ReportPlot(
                    plot.Title,
                    plot.Note,
                    [.. plot.Values.Select(value => double.IsFinite(value) ? (float?)value : null)]
                )),
            ]
        );
    }

    private static int ExponentOf(double value) => value == 0 ? 0 : (int)Math.Floor(Math.Log10(Math.Abs(value)));
}
