using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>
/// One parameter of a step. Parsing, help, the pipeline schema and the reference page are all derived from it.
/// </summary>
/// <param name="Accepts">A phrase that describes its valid values, such as "a number from 1 to 50".</param>
/// <param name="Default">
/// The default as a user would write it. It is null if there is none or if it depends on the scan, which the help then
/// explains.
/// </param>
internal abstract partial record Parameter(string Name, string Accepts, string? Default, string Help)
{
    /// <summary>The largest end of a colour bar, which leaves room for its arithmetic in single precision.</summary>
    private const double LargestEnd = 1e30;

    public bool Required { get; init; }

    public ParameterKind Kind { get; init; }

    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>Whether it accepts the name of any map besides its choices.</summary>
    public bool AcceptsAnyMap { get; init; }

    public (double Least, double Most)? Range { get; init; }

    public static Parameter<double> Number(string name, double? @default, double least, double most, string help) =>
        new(name, $"a number from {least} to {most}", @default?.ToString(CultureInfo.InvariantCulture), help, text =>
            ParseNumber(text, least, most)
        )
        {
            Kind = ParameterKind.Number,
            Range = (least, most),
        };

    public static Parameter<int> Whole(string name, int? @default, int least, int most, string help) =>
        new(
            name,
            $"a whole number from {least} to {most}",
            @default?.ToString(CultureInfo.InvariantCulture),
            help,
            text =>
                ParseNumber(text, least, most) is var value && double.IsInteger(value)
                    ? (int)value
                    : throw new FormatException()
        )
        {
            Kind = ParameterKind.Whole,
            Range = (least, most),
        };

    public static Parameter<bool> Flag(string name, bool @default, string help) =>
        new(name, "true or false", @default ? "true" : "false", help, bool.Parse) { Kind = ParameterKind.Flag };

    /// <summary>
    /// Declares a choice among the members of an enumeration, written in lower case with hyphens. The first is the
    /// default.
    /// </summary>
    public static Parameter<T> Choice<T>(string name, string help)
        where T : struct, Enum
    {
        string[] words = Words<T>();
        return new(name, string.Join(", ", words), words[0], help, text => Enum.GetValues<T>()[IndexOf(text, words)])
        {
            Kind = ParameterKind.Choice,
            Choices = words,
        };
    }

    /// <summary>Declares a choice among words. The first is the default.</summary>
    public static Parameter<string> OneOf(string name, string help, string[] words) =>
        new(name, string.Join(", ", words), words[0], help, text => words[IndexOf(text, words)])
        {
            Kind = ParameterKind.Choice,
            Choices = words,
        };

    /// <summary>Declares a comma-separated list of members of an enumeration.</summary>
    public static Parameter<T[]> Several<T>(string name, string @default, string help)
        where T : struct, Enum => Several(name, @default, help, Words<T>(), Enum.GetValues<T>());

    /// <summary>Declares a comma-separated list of words, each of which selects the value at the same index.</summary>
    public static Parameter<T[]> Several<T>(string name, string @default, string help, string[] words, T[] values)
    {
        T[] Parse(string text) => [.. text.Split(',').Select(word => values[IndexOf(word.Trim(), words)]).Distinct()];
        return new(name, $"any of {string.Join(", ", words)}", @default, help, Parse)
        {
            Kind = ParameterKind.List,
            Choices = words,
        };
    }

    /// <summary>The name of a map, or one of the usual words. <see cref="StepCall.Map"/> finds the map.</summary>
    public static Parameter<string> MapName(string name, string? @default, string help, IEnumerable<string> usual)
    {
        string[] words = [.. usual];
        return new(name, $"{string.Join(", ", words)}, or any other map's name", @default, help, text =>
            ParseMapName(text, words)
        )
        {
            Kind = ParameterKind.Choice,
            Choices = words,
            AcceptsAnyMap = true,
        };
    }

    /// <summary>The names of several maps, separated by commas.</summary>
    public static Parameter<string[]> MapNames(string name, string @default, string help, IEnumerable<string> usual)
    {
        string[] words = [.. usual];
        string[] Parse(string text) =>
            [
                .. text.Split(',')
                    .Select(word => ParseMapName(word.Trim(), words))
                    .Distinct(StringComparer.OrdinalIgnoreCase),
            ];
        return new(name, $"any of {string.Join(", ", words)}, and any other map's name", @default, help, Parse)
        {
            Kind = ParameterKind.List,
            Choices = words,
            AcceptsAnyMap = true,
        };
    }

    /// <summary>The ends of a colour bar.</summary>
    public static Parameter<DisplayRange> DisplayRange(string name, string help) =>
        new(name, "low,high", null, help, text =>
            Array.ConvertAll(text.Split(','), end => ParseNumber(end, -LargestEnd, LargestEnd)) is [var low, var high]
            && (float)low < (float)high
                ? new(low, high)
                : throw new FormatException()
        );

    /// <summary>Declares a label of letters and digits, as BIDS allows in a file name.</summary>
    public static Parameter<string> Label(string name, string help) =>
        new(name, "up to 40 letters and digits", null, help, ParseLabel) { Kind = ParameterKind.Label };

    /// <summary>
    /// Declares a file that the step reads, or one of the given keywords. Changing the file recomputes the scan.
    /// </summary>
    public static Parameter<string> File(string name, string help, params string[] words) =>
        new(name, string.Join(" or ", [.. words, "a file"]), words.FirstOrDefault(), help, text => text)
        {
            Kind = ParameterKind.File,
            Choices = words,
        };

    /// <summary>The spelling of an enumeration member in a pipeline; for example, RgbL1 is rgb-l1.</summary>
    public static string Word<T>(T member)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());

    /// <exception cref="FormatException">The text is not a number in the range.</exception>
    public static double ParseNumber(string text, double least, double most) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && value >= least
        && value <= most
            ? value
            : throw new FormatException();

    /// <exception cref="FormatException">The text is not a value of this parameter.</exception>
    public abstract object Parse(string text);

    /// <summary>The valid word that is closest to an invalid value.</summary>
    public string? Nearest(string text) =>
        text.Split(',', StringSplitOptions.TrimEntries)
            .Where(word => !Choices.Contains(word))
            .Select(word => Spelling.Nearest(word, Choices))
            .FirstOrDefault();

    private static string[] Words<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(Word)];

    private static string ParseLabel(string text) => LabelPattern().IsMatch(text) ? text : throw new FormatException();

    private static string ParseMapName(string text, string[] usual) =>
        Array.Find(usual, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) ?? ParseLabel(text);

    private static int IndexOf(string text, string[] words) =>
        Array.IndexOf(words, text.ToLowerInvariant()) is >= 0 and var index ? index : throw new FormatException();

    [GeneratedRegex(@"\A[A-Za-z0-9]{1,40}\z")]
    private static partial Regex LabelPattern();
}

/// <param name="Reader">Parses a value, and throws <see cref="FormatException"/> for invalid text.</param>
internal sealed record Parameter<T>(string Name, string Accepts, string? Default, string Help, Func<string, T> Reader)
    : Parameter(Name, Accepts, Default, Help)
    where T : notnull
{
    public override object Parse(string text) => Reader(text);
}

internal enum ParameterKind
{
    Text,
    Label,
    Number,
    Whole,
    Flag,
    Choice,
    List,
    File,
}
