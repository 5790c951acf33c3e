using DtiCluster.Formats.Variables;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>
/// The numeric coding of one factor: the indicator of a level, or else the column's number, minus a centre and raised to
/// a power.
/// </summary>
internal sealed record Coding(string Column, string? Level, double Centre, int Power)
{
    public double ValueIn(Variable variable, int row) =>
        Level is null
            ? Math.Pow(variable.Values[row] - Centre, Power)
            : (Level.Equals(variable[row], StringComparison.OrdinalIgnoreCase) ? 1 : 0) - Centre;

    public override string ToString() => Level is null ? $"{new Factor(Column, Power)}" : $"{Column}[{Level}]";
}

/// <summary>A column of the design matrix, as the product of its coded factors. It can be evaluated for any scans.</summary>
internal sealed record DesignColumn(IReadOnlyList<Coding> Factors)
{
    /// <summary>
    /// Codes a term. A categorical factor has an indicator for each level but its baseline. In an interaction each factor
    /// is centred, so that the lower-order terms hold at the mean of a number and are averaged equally over levels.
    /// </summary>
    public static DesignColumn[] Of(Term term, Func<string, Variable> variables, Func<Variable, string> baselineOf)
    {
        IEnumerable<Coding> Codings(Factor factor)
        {
            Variable variable = variables(factor.Column);
            bool isCentred = term.Factors.Count > 1 || factor.Power > 1;
            return variable.IsCategorical
                ? variable
                    .Levels.Except([baselineOf(variable)])
                    .Select(level => new Coding(variable.Name, level, isCentred ? 1.0 / variable.Levels.Count : 0, 1))
                : [new(variable.Name, null, isCentred ? variable.Values.Average() : 0, factor.Power)];
        }

        DesignColumn[] columns = [new([])];
        foreach (Coding[] codings in term.Factors.Select(factor => Codings(factor).ToArray()))
            columns =
            [
                .. from column in columns from coding in codings select new DesignColumn([.. column.Factors, coding]),
            ];
        return columns;
    }

    public double[] ValuesIn(Func<string, Variable> variables)
    {
        Variable[] own = [.. Factors.Select(coding => variables(coding.Column))];
        double Product(int row) =>
            Factors.Zip(own, (coding, variable) => coding.ValueIn(variable, row)).Aggregate((a, b) => a * b);
        return [.. Enumerable.Range(0, own[0].Values.Count).Select(Product)];
    }

    public override string ToString() => string.Join(':', Factors);
}
