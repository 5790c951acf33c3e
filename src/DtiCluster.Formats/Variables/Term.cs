namespace DtiCluster.Formats.Variables;

/// <summary>A column of the participants table as it appears in a term of a formula.</summary>
/// <param name="Power">The exponent of the centred column: 2 for <c>age^2</c>.</param>
/// <param name="AsLabels">Whether <c>factor(…)</c> asks for its numbers to be treated as groups.</param>
internal sealed record Factor(string Column, int Power = 1, bool AsLabels = false)
{
    public bool Names(string column) => Column.Equals(column, StringComparison.OrdinalIgnoreCase);

    public bool Matches(Factor other) => Names(other.Column) && Power == other.Power;

    public override string ToString() => Power == 1 ? Column : $"{Column}^{Power}";
}

/// <summary>A term of a formula: a main effect, or the interaction of several factors.</summary>
internal sealed record Term(IReadOnlyList<Factor> Factors)
{
    public static Term Of(string column) => new([new Factor(column)]);

    /// <summary>Whether this term has every factor of the other one.</summary>
    public bool Contains(Term other) => other.Factors.All(factor => Factors.Any(factor.Matches));

    /// <summary>Whether the terms have the same factors, in any order.</summary>
    public bool Matches(Term other) => Contains(other) && other.Contains(this);

    public override string ToString() => string.Join(':', Factors);
}

/// <summary>What one test asks for: a whole term, or a contrast between the levels of a main effect.</summary>
/// <param name="Contrast">The weight of each level, which sum to zero. It is empty for a whole term.</param>
internal sealed record TestedTerm(Term Term, IReadOnlyList<(string Level, double Weight)> Contrast)
{
    public override string ToString() =>
        Contrast.Count == 0
            ? $"{Term}"
            : string.Concat(
                    Contrast.Select(part =>
                        $"{(part.Weight < 0 ? '-' : '+')}{(Math.Abs(part.Weight) == 1 ? "" : $"{Math.Abs(part.Weight)}*")}"
                        + $"{Term}[{part.Level}]"
                    )
                )
                .TrimStart('+');
}
