using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>The participants' columns by group, and whether each is tied to what is tested.</summary>
internal sealed class Demographics
{
    private const double Level = 0.05;

    // Text with more levels than this is taken for names or dates.
    private const int MostLevels = 12;
    private const int MostWarnings = 5;

    private readonly StudyModel model;
    private readonly (string Name, int[] Rows)[] groups;
    private readonly Line[] lines;

    public Demographics(StudyModel model)
    {
        this.model = model;
        groups = ValuesByGroup.GroupsOf(model);
        Sample sample = model.Sample;
        bool Describes(Variable variable) =>
            variable.Levels.Count > 0
            && (variable.IsNumeric || variable.Levels.Count <= Math.Min(MostLevels, sample.Subjects.Count / 2));
        lines =
        [
            .. model.IsSlope ? [new(sample.By, "tested", double.NaN)] : Array.Empty<Line>(),
            .. sample.Covariates.Select(variable => new Line(variable, "yes", P(variable))),
            .. sample.Others.Where(Describes).Select(variable => new Line(variable, "no", P(variable))),
        ];
    }

    /// <summary>Of the columns that the model leaves out, those that may explain its finding.</summary>
    public IEnumerable<string> Warnings =>
        lines
            .Where(line => line.InModel == "no" && line.P < Level)
            .OrderBy(line => line.P)
            .Take(MostWarnings)
            .Select(line =>
                $"{Tie(line.Variable)}, which the model leaves out. If it may explain the finding, add it to covariates=."
            );

    public ReportTable Table =>
        new(
            "Participants",
            "Numbers are the mean ± the standard deviation. "
                + "p tests the tie to what is tested: by a linear model, or for counts by Pearson's χ².",
            [
                ["", .. groups.Select(group => group.Name), "p", "In the model"],
                [
                    model.Sample.IsPaired ? "Scans" : "Subjects",
                    .. groups.Select(group => $"{group.Rows.Length}"),
                    "",
                    "",
                ],
                .. lines.Select(
                    string[] (line) =>
                        [
                            line.Variable.Name,
                            .. groups.Select(group => Summary(line.Variable, group.Rows)),
                            ValuesByGroup.Probability(line.P),
                            line.InModel,
                        ]
                ),
            ]
        );

    private static string Summary(Variable variable, int[] rows) =>
        variable.IsNumeric
            ? ValuesByGroup.Summary(rows.Select(row => variable.Values[row]))
            : string.Join(
                ", ",
                variable.Levels.Select(level => $"{rows.Count(row => variable[row] == level)} {level}")
            );

    private string Tie(Variable variable)
    {
        string summaries = string.Join("; ", groups.Select(group => $"{group.Name}: {Summary(variable, group.Rows)}"));
        return model.IsSlope
            ? $"The column {Prose.Quote(model.Sample.By.Name)} is tied to {Prose.Quote(variable.Name)}"
            : $"The groups differ in {Prose.Quote(variable.Name)} ({summaries})";
    }

    /// <summary>NaN where there is nothing to test.</summary>
    private double P(Variable variable)
    {
        if (!model.Sample.VariesWithinBlocks(variable))
            return double.NaN;
        if (!variable.IsNumeric && !model.IsSlope)
        {
            return Contingency.P([
                .. groups.Select(group =>
                    variable.Levels.Select(level => group.Rows.Count(row => variable[row] == level)).ToArray()
                ),
            ]);
        }

        (double[][] tested, IReadOnlyList<double> values) = variable.IsNumeric
            ? (model.Tested, variable.Values)
            : (StudyModel.ColumnsOf(variable), model.Sample.By.Values);
        Design design = new Design(tested, [], model.Sample.BlockSizes).Where(row => variable[row] is not null);
        double[] known = [.. values.Where((_, row) => variable[row] is not null)];

        // A design that can be solved has no fit only where one column follows from the other.
        return LinearFit.Of(design, known)?.P ?? (design.IsSolvable ? 0 : double.NaN);
    }

    private sealed record Line(Variable Variable, string InModel, double P);
}
