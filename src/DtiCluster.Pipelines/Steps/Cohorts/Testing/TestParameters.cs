using System.Text.RegularExpressions;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>The family of tests over which a correction for multiple comparisons is made.</summary>
internal enum CorrectionFamily
{
    All,
    Each,
}

/// <summary>The parameters of every step that tests a model, and the labels of its results.</summary>
internal static partial class TestParameters
{
    private const int MaxLabelLength = 40;

    public static readonly Parameter<CorrectionFamily> Correct = Parameter.Choice<CorrectionFamily>(
        "correct",
        "Whether the correction for multiple comparisons spans all maps and tests together, or each by itself."
    );

    public static readonly Parameter<int> Draws = Parameter.Whole(
        "permutations",
        1000,
        20,
        100_000,
        "The number of permutations or bootstrap draws. The smallest p is 1 over this plus 1."
    );

    public static readonly Parameter<int> Seed = Parameter.Whole(
        "seed",
        0,
        0,
        int.MaxValue,
        "The seed of the permutations or bootstrap draws."
    );

    public static IReadOnlyList<Parameter> All { get; } = [.. ModelParameters.All, Correct, Draws, Seed];

    /// <summary>
    /// The desc entity of one test's files. It is the step's own, followed by the test if there are several: "faGroupByAge".
    /// </summary>
    /// <param name="map">The map's name, if there are several and each has its own files.</param>
    public static string? DescOf(ModelRequest request, int test, string? map = null)
    {
        string[] labels = [.. request.Tests.Select(LabelOf)];
        bool areUsable =
            labels.All(label => label.Length is > 0 and <= MaxLabelLength)
            && labels.Distinct(StringComparer.OrdinalIgnoreCase).Count() == labels.Length;
        string? own =
            labels.Length == 1 ? null
            : areUsable ? labels[test]
            : $"test{test + 1}";
        return CamelCase($"{request.Call.Desc} {map} {own}") is [_, ..] desc ? desc : null;
    }

    private static string LabelOf(TestedTerm test) =>
        CamelCase(
            test.Contrast.Count == 0
                ? string.Join(" by ", test.Term.Factors)
                : $"{test.Term} {LevelsOf(test, 1)} minus {LevelsOf(test, -1)}"
        );

    private static string LevelsOf(TestedTerm test, int sign) =>
        string.Join(' ', test.Contrast.Where(part => Math.Sign(part.Weight) == sign).Select(part => part.Level));

    /// <summary>Keeps the ASCII letters and digits, which are all that BIDS allows in a label.</summary>
    private static string CamelCase(string words) =>
        string.Concat(
            Word()
                .Matches(words)
                .Select((word, i) => i == 0 ? word.Value : char.ToUpperInvariant(word.Value[0]) + word.Value[1..])
        );

    [GeneratedRegex("[A-Za-z0-9]+")]
    private static partial Regex Word();
}
