using System.Globalization;
using System.Text.RegularExpressions;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>
/// Reads rows of numbers from a text file, such as a gradient table or a matrix. Blank lines and comments are skipped.
/// </summary>
internal static partial class NumberTable
{
    // The separators between numbers. Brackets are included for matrices pasted from Python or MATLAB.
    private static readonly char[] Separators =
    [
        ' ',
        '\t',
        '\f',
        ';',
        '|',
        '"',
        '[',
        ']',
        '\u00A0',
        '\u202F',
        '\u3000',
    ];
    private static readonly char[] SeparatorsAndComma = [.. Separators, ','];

    public static double[][] Read(IStorage storage, string path) =>
        Parse(TextFile.Read(storage, path, Limits.HeaderBytes), path);

    public static double[][] Parse(string text, string path)
    {
        string[] lines = [.. text.Replace('\u2212', '-').Split('\n').Select(WithoutComment)];
        bool decimalCommas = HasDecimalCommas(lines, path);
        var rows = new List<double[]>();
        foreach ((int index, string line) in lines.Index())
        {
            string[] words = decimalCommas
                ? Words(line.Replace(',', '.'), Separators)
                : Words(line, SeparatorsAndComma);
            if (words.Length > 0)
                rows.Add([.. words.Select(word => Number(word) ?? throw NotANumber(path, index + 1, word))]);
        }
        return rows.Count > 0 ? [.. rows] : throw new InputException(path, "it holds no numbers", "Export it again.");
    }

    /// <summary>Parses a number as C, Python, R, Fortran or MATLAB print it. Returns null for anything else.</summary>
    public static double? Number(ReadOnlySpan<char> word)
    {
        if (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        if (word.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase))
            return word[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        if (OtherNaN().IsMatch(word))
            return double.NaN;
        return word.ContainsAny('D', 'd') ? Number(word.ToString().ToUpperInvariant().Replace('D', 'E')) : null;
    }

    /// <summary>Matches the spellings of NaN used by R and by Microsoft's C libraries.</summary>
    [GeneratedRegex(@"\A(NA|-?nan\(\w*\)|-?1\.#(IND|QNAN)0*)\z")]
    private static partial Regex OtherNaN();

    private static string WithoutComment(string line)
    {
        for (int i = 0; i < line.Length; i++)
        {
            if (line[i] is '#' or '%' && (i == 0 || SeparatorsAndComma.Contains(line[i - 1])))
                return line[..i];
        }
        return line;
    }

    /// <summary>
    /// Whether commas are decimal marks: another character separates the numbers, and each comma stands alone between
    /// digits.
    /// </summary>
    private static bool HasDecimalCommas(string[] lines, string path)
    {
        string[][] rows = [.. lines.Where(line => line.Contains(',')).Select(line => Words(line, Separators))];
        string[][] split =
        [
            .. rows.SelectMany(row => row).Where(word => word.Contains(',')).Select(word => word.Split(',')),
        ];
        if (
            !rows.Any(row => row.Length > 1)
            || !split.All(parts => parts is [[.., >= '0' and <= '9'], [>= '0' and <= '9', ..]])
        )
            return false;
        if (split.All(parts => parts[1].Length == 3 && parts[0].TrimStart('-') is not "0"))
        {
            string word = Prose.Quote(string.Join(',', split[0]));
            throw new InputException(
                path,
                $"the comma in {word} may mark decimals or thousands",
                "Write numbers as 1000 or 1.5."
            );
        }
        return true;
    }

    private static string[] Words(string line, char[] separators) =>
        line.Split(separators, StringSplitOptions.RemoveEmptyEntries);

    private static InputException NotANumber(string path, int line, string word) =>
        new(
            path,
            $"{Prose.Quote(word)} in line {line} is not a number",
            "Keep only numbers in the file, or start such a line with #."
        );
}
