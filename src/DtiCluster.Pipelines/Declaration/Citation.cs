namespace DtiCluster.Pipelines.Declaration;

/// <summary>A published work. Details that have not been checked against a source are null.</summary>
/// <param name="Authors">The authors, each as "Family, I. J.", separated by semicolons.</param>
internal sealed record Citation(string Authors, int? Year, string Title)
{
    public string? Journal { get; init; }

    public string? Volume { get; init; }

    /// <summary>The page range, with a dash, or the article number.</summary>
    public string? Pages { get; init; }

    public string? Doi { get; init; }

    /// <summary>The in-text citation, such as "Basser et al., 1994".</summary>
    public string InText =>
        Families switch
        {
            [var one] => one,
            [var first, var second] => $"{first} and {second}",
            var many => $"{many[0]} et al.",
        } + (Year is null ? "" : $", {Year}");

    public string[] Names => Authors.Split("; ");

    public string[] Families => [.. Names.Select(name => name.Split(',')[0])];

    /// <summary>Formats the work as an entry in a reference list.</summary>
    public override string ToString()
    {
        string place = string.Join(", ", new[] { Journal, Volume, Pages }.OfType<string>());
        return string.Join(", ", Names)
            + (Year is null ? "" : $" ({Year}).")
            + $" {Title}."
            + (place.Length == 0 ? "" : $" {place}.")
            + (Doi is null ? "" : $" doi:{Doi}");
    }
}
