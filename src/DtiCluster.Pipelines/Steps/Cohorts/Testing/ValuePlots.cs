using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Rendering.Report;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>Lays out the report's plots of one value for each row.</summary>
internal static class ValuePlots
{
    /// <summary>
    /// Plots the values against what was tested. An interaction has one factor on the axis and another as colours. If
    /// subjects have several visits and the test is between subjects, the plot is each group's course over the visits.
    /// </summary>
    /// <param name="plots">Each has a value for every row, or NaN.</param>
    public static ReportPlots Of(
        StudyModel model,
        Hypothesis hypothesis,
        string note,
        IEnumerable<(string Title, string Note, double[] Values)> plots
    )
    {
        Sample sample = model.Sample;
        List<Variable> shown =
        [
            .. hypothesis
                .Variables.Distinct()
                .OrderBy(sample.VariesWithinSubjects)
                .ThenBy(variable => !variable.IsCategorical),
        ];
        if (shown is [var only] && !sample.VariesWithinSubjects(only) && only.IsCategorical)
        {
            shown.AddRange(
                model
                    .Variables.Where(variable => !model.Request.IsSite(Term.Of(variable.Name)))
                    .OrderBy(variable => variable.IsCategorical)
                    .Append(sample.Column(ScanColumns.Session))
                    .Where(variable => sample.VariesWithinSubjects(variable) && variable.Values.All(double.IsFinite))
                    .Take(1)
            );
        }

        ReportPlots result = Against(sample, shown[^1], note, plots);
        return shown.Count > 1 ? result with { Series = SeriesOf(shown[0]) } : result;
    }

    public static ReportPlots Against(
        Sample sample,
        Variable axis,
        string note,
        IEnumerable<(string Title, string Note, double[] Values)> plots
    ) =>
        new(
            note,
            axis.Name,
            axis.IsCategorical ? axis.Levels : [],
            [.. sample.Rows.Select(Sample.NameOf)],
            axis.IsCategorical ? [.. LevelIndices(axis).Select(index => (double)index)] : [.. axis.Values],
            [.. sample.SubjectOfRow],
            [
                .. plots.Select(plot => new ReportPlot(
                    plot.Title,
                    plot.Note,
                    [.. plot.Values.Select(value => double.IsFinite(value) ? (float?)value : null)]
                )),
            ]
        );

    /// <summary>A series for each level, or for a number, one on each side of its median.</summary>
    private static ReportSeries SeriesOf(Variable variable)
    {
        if (variable.IsCategorical)
            return new(variable.Name, variable.Levels, LevelIndices(variable));
        double median = variable.Values.Median();
        string split = ReportNumbers.Number(median);
        return new(
            variable.Name,
            [$"up to {split}", $"over {split}"],
            [.. variable.Values.Select(value => value > median ? 1 : 0)]
        );
    }

    private static int[] LevelIndices(Variable variable)
    {
        List<string> levels = [.. variable.Levels];
        return [.. variable.Values.Select((_, row) => levels.IndexOf(variable[row]!))];
    }
}
