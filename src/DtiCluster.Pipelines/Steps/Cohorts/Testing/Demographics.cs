using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>
/// Summarises the participants' columns by a tested column, and tests each for an association with it. With repeated
/// visits it uses each subject's first, so that the rows are independent.
/// </summary>
internal sealed class Demographics
{
    // Text with more levels than this is assumed to hold names or dates.
    private const int MaxLevels = 12;
    private const int MaxWarnings = 5;

    private readonly StudyModel model;
    private readonly Variable tested;
    private readonly (string Name, int[] Rows)[] groups;
    private readonly Line[] lines;
    private readonly bool usesFirstVisits;

    public Demographics(StudyModel model, Variable column)
    {
        this.model = model;
        Sample sample = model.Sample;
        usesFirstVisits = !sample.IsPaired && sample.Rows.Count > sample.Subjects.Count;
        int[] rows =
        [
            .. Enumerable
                .Range(0, sample.Rows.Count)
                .DistinctBy(row => usesFirstVisits ? sample.SubjectOfRow[row] : row),
        ];
        tested = column.Subset(rows);
        groups = Hypothesis.GroupsOf(tested);

        // First visits say nothing about a change within subjects, and a paired design is immune to what is constant.
        bool IsComparable(Variable variable) =>
            sample.IsPaired ? sample.VariesWithinSubjects(variable) : !sample.VariesWithinSubjects(column);
        Line LineOf(Variable variable, string inModel) =>
            new(
                variable.Subset(rows),
                inModel,
                variable != column && IsComparable(variable) ? P(variable.Subset(rows)) : double.NaN
            );
        bool Describes(Variable variable) =>
            variable.Levels.Count > 0
            && (variable.IsNumeric || variable.Levels.Count <= Math.Min(MaxLevels, sample.Subjects.Count / 2));
        lines =
        [
            .. tested.IsCategorical ? Array.Empty<Line>() : [LineOf(column, "tested")],
            .. model.Request.Columns.Select(sample.Column).Except([column]).Select(variable => LineOf(variable, "yes")),
            .. sample.Others.Where(Describes).Select(variable => LineOf(variable, "no")),
        ];
    }

    /// <summary>A warning for each column that the model leaves out and that may confound its finding.</summary>
    public IEnumerable<string> Warnings =>
        lines
            .Where(line => line.InModel == "no" && line.P < TestOutcome.Level)
            .OrderBy(line => line.P)
            .Take(MaxWarnings)
            .Select(line =>
                $"{Association(line.Variable)}, which the model leaves out. "
                + $"If it may explain the finding, add it to {model.Request.TermsParameter}."
            );

    public ReportTable Table =>
        new(
            model.Hypotheses[0].Primary.Name == tested.Name ? "Participants" : $"Participants by {tested.Name}",
            $"Numbers are the mean ± the standard deviation{(usesFirstVisits ? " at the first visit" : "")}. "
                + $"p tests the association with {tested.Name}, by a linear model or, for counts, by Pearson's χ².",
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
                            ReportNumbers.Probability(line.P),
                            line.InModel,
                        ]
                ),
            ]
        );

    private static string Summary(Variable variable, int[] rows) =>
        variable.IsNumeric
            ? ReportNumbers.Summary(rows.Select(row => variable.Values[row]))
            : string.Join(
                ", ",
                variable.Levels.Select(level =>
                    $"{rows.Count(row => variable[row] == level)} {(char.IsDigit(level[0]) ? "in " : "")}{level}"
                )
            );

    private string Association(Variable variable)
    {
        string summaries = string.Join("; ", groups.Select(group => $"{group.Name}: {Summary(variable, group.Rows)}"));
        return tested.IsCategorical
            ? $"The groups differ in {Prose.Quote(variable.Name)} ({summaries})"
            : $"The column {Prose.Quote(tested.Name)} is associated with {Prose.Quote(variable.Name)}";
    }

    /// <summary>The p-value of a column's association with the tested one, or NaN if there is nothing to test.</summary>
    private double P(Variable variable)
    {
        if (variable.Levels.Count < 2 || tested.Levels.Count < 2)
            return double.NaN;
        if (!variable.IsNumeric && tested.IsCategorical)
        {
            return Contingency.P([
                .. groups.Select(group =>
                    variable.Levels.Select(level => group.Rows.Count(row => variable[row] == level)).ToArray()
                ),
            ]);
        }

        (Variable predictor, Variable response) = variable.IsNumeric ? (tested, variable) : (variable, tested);
        double[][] columns =
        [
            .. DesignColumn
                .Of(Term.Of(predictor.Name), _ => predictor, _ => predictor.Levels[0])
                .Select(column => column.ValuesIn(_ => predictor)),
        ];
        int[] blocks = usesFirstVisits ? [tested.Values.Count] : model.Sample.BlockSizes;
        Design design = new Design(columns, [], blocks).Where(row => variable[row] is not null);
        double[] known = [.. response.Values.Where((_, row) => variable[row] is not null)];

        // A solvable design has no fit only if one column is an exact function of the other.
        return LinearFit.Of(design, known)?.P ?? (design.IsSolvable ? 0 : double.NaN);
    }

    private sealed record Line(Variable Variable, string InModel, double P);
}
