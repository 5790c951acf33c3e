namespace DtiCluster.Pipelines.Declaration;

/// <summary>A published work. What has not been checked against a source is left null.</summary>
/// <param name="Authors">Each as "Family, I. J.", with semicolons between them.</param>
internal sealed record Citation(string Authors, int? Year, string Title)
{
    public string? Journal { get; init; }

    public string? Volume { get; init; }

    /// <summary>The first and the last, with a dash between them, or the article's number.</summary>
    public string? Pages { get; init; }

    public string? Doi { get; init; }

    /// <summary>"Basser et al., 1994".</summary>
    public string InText =>
        Families switch
        {
            [var one] => one,
            [var first, var second] => $"{first} and {second}",
            var many => $"{many[0]} et al.",
        } + (Year is null ? "" : $", {Year}");

    public string[] Names => Authors.Split("; ");

    public string[] Families => [.. Names.Select(name => name.Split(',')[0])];

    /// <summary>As a list of references has it.</summary>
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
