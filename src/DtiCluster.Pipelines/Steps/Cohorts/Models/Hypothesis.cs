using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>One test of a model: its design, in which the tested columns are set apart from the nuisance columns.</summary>
/// <param name="Test">The term or the contrast, with its levels spelled as the table spells them.</param>
/// <param name="Variables">The column of each factor of the term.</param>
/// <param name="Columns">The term's columns of the design matrix.</param>
/// <param name="Owners">The term to which each column of the design belongs, through the nuisance and the tested ones.</param>
internal sealed record Hypothesis(
    TestedTerm Test,
    IReadOnlyList<Variable> Variables,
    IReadOnlyList<DesignColumn> Columns,
    Design Design,
    IReadOnlyList<Term> Owners
)
{
    /// <summary>Whether there is one effect, whose statistic is t.</summary>
    public bool IsSigned => Design.Tested.Count == 1;

    /// <summary>Whether the effect is a difference between groups.</summary>
    public bool ComparesGroups => Variables is [{ IsCategorical: true }];

    /// <summary>The column by which tables group the participants: the first categorical one, if there is one.</summary>
    public Variable Primary => Variables.FirstOrDefault(variable => variable.IsCategorical) ?? Variables[0];

    /// <summary>The name of each effect within the term, such as the level from which the baseline is subtracted.</summary>
    public IEnumerable<string> EffectNames =>
        Columns.Select(column => string.Join(':', column.Factors.Select(coding => coding.Level).OfType<string>()));

    /// <summary>The rows of each level of <see cref="Primary"/>, or all rows as one group if it is a number.</summary>
    public (string Name, int[] Rows)[] Groups => GroupsOf(Primary);

    public static (string Name, int[] Rows)[] GroupsOf(Variable variable) =>
        variable.IsCategorical
            ? [.. variable.Levels.Select(level => (level, Sample.RowsOf(variable, level)))]
            : [("All", [.. Enumerable.Range(0, variable.Values.Count)])];

    /// <summary>A table's header for each effect: the stem alone, or followed by the effect's name.</summary>
    public string[] EffectColumns(string stem, string separator = "_") =>
        IsSigned ? [stem] : [.. EffectNames.Select(name => $"{stem}{separator}{name}")];
}
