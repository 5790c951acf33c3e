using System.Globalization;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Variables;

/// <summary>
/// A column of the participants table, as people type it, read as numbers or as text. Text that differs only in letter
/// case or in spaces is one level.
/// </summary>
internal sealed class Variable
{
    // Text with more levels than this, all starting with a digit, is assumed to be numbers with a unit, or dates.
    private const int MaxNumberedLevels = 8;

    // Up to this many whole numbers, each of which recurs, may be codes for groups.
    private const int MaxCodes = 4;

    private static readonly double[] CodesForMissing = [-9999, -999, -99, 999, 9999];

    private readonly IReadOnlyList<string> owners;
    private readonly string?[] cells;

    /// <param name="cells">Each row's text, and the scan or subject that it describes.</param>
    /// <param name="asLabels">Whether to read numbers as text too, as for the codes of sites or families.</param>
    public Variable(string name, IReadOnlyList<(string Owner, string? Text)> cells, bool asLabels = false)
    {
        IsLabels = asLabels;
        Name = name;
        owners = [.. cells.Select(cell => cell.Owner)];
        this.cells = [.. cells.Select(cell => Normalise(cell.Text))];
        int[] known = [.. Enumerable.Range(0, cells.Count).Where(row => this.cells[row] is not null)];
        CellNumber[] numbers = [.. this.cells.Select(cell => CellNumber.Of(cell ?? ""))];
        IsNumeric = !asLabels && known.All(row => numbers[row].IsNumber);
        if (IsNumeric)
        {
            Values = Resolve(numbers);
            Levels = [.. known.Select(row => Values[row]).Distinct().Order().Select(Format)];
            Fault = FindAmbiguity(numbers);
            return;
        }

        Levels =
        [
            .. known
                .Select(row => this.cells[row]!)
                .GroupBy(cell => cell, (_, spellings) => MostCommon(spellings), StringComparer.OrdinalIgnoreCase)
                .Order(StringComparer.OrdinalIgnoreCase),
        ];
        var places = Levels
            .Index()
            .ToDictionary(level => level.Item, level => level.Index, StringComparer.OrdinalIgnoreCase);
        Values = [.. this.cells.Select(cell => cell is null ? double.NaN : places[cell])];
        Fault = asLabels ? null : FindMalformedNumbers(known, numbers);
    }

    public string Name { get; }

    /// <summary>Whether every cell that has a value is a number.</summary>
    public bool IsNumeric { get; }

    /// <summary>Whether the cells were read as text regardless of what they hold.</summary>
    public bool IsLabels { get; }

    /// <summary>Whether a model treats the values as groups: they are text, or no more than two numbers.</summary>
    public bool IsCategorical => !IsNumeric || Levels.Count <= 2;

    /// <summary>The values that occur, in sorted order.</summary>
    public IReadOnlyList<string> Levels { get; }

    /// <summary>Each row's number, or the index of its text among the levels. NaN where it has none.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>Why no model should use the column as it is, and what to do about it.</summary>
    public (string Cause, string Fix)? Fault { get; }

    /// <summary>
    /// The row's value in one spelling for each level, and with a decimal point. Null where it has none.
    /// </summary>
    public string? this[int row] =>
        double.IsNaN(Values[row]) ? null
        : IsNumeric ? Format(Values[row])
        : Levels[(int)Values[row]];

    /// <summary>The row's text as it was typed, or null where it has none.</summary>
    public string? Cell(int row) => cells[row];

    /// <summary>The same column with only these rows.</summary>
    public Variable Subset(IEnumerable<int> rows) =>
        new(Name, [.. rows.Select(row => (owners[row], this[row]))], IsLabels);

    /// <summary>The level that matches the user's text, if any.</summary>
    public string? LevelNamed(string words)
    {
        var named = new Variable(Name, [("", UnicodeText.Composed(words))], IsLabels);
        string? level = IsNumeric ? named[0] : named.Cell(0);
        return Levels.FirstOrDefault(own => own.Equals(level, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>Warnings about values that can be used, but look like typing errors.</summary>
    public IEnumerable<string> Warnings() =>
        (IsNumeric ? WarningsAboutNumbers() : WarningsAboutText()).Select(warning =>
            $"In the column {Prose.Quote(Name)}, {warning}"
        );

    private IEnumerable<string> WarningsAboutNumbers()
    {
        double[] known = [.. Values.Where(double.IsFinite)];
        double largest = known.Except(CodesForMissing).Select(Math.Abs).DefaultIfEmpty().Max();
        foreach (double code in CodesForMissing.Intersect(known).Where(code => code < -largest || code > 2 * largest))
            yield return $"{code} is treated as a number. If it stands for a missing value, write n/a.";

        bool mayBeCodes = Levels.Count is > 2 and <= MaxCodes && known.Length > 2 * Levels.Count;
        if (mayBeCodes && known.All(double.IsInteger))
            yield return $"{Prose.List(Levels)} are treated as quantities. If they name groups, start each with a letter.";
    }

    private IEnumerable<string> WarningsAboutText() =>
        from level in Levels
        where Levels.Count is > 2 and <= MaxNumberedLevels
        from other in Levels
        where IsShortFor(level, other)
        select $"{Prose.Quote(level)} and {Prose.Quote(other)} are treated as different levels. "
            + "If they mean the same, spell them alike.";

    /// <summary>Whether a level is the initial of another, or lacks one of its letters: M and male, contol and control.</summary>
    private static bool IsShortFor(string level, string other)
    {
        bool Is(string part) => part.Equals(level, StringComparison.OrdinalIgnoreCase);
        return other.Length > 3
            && other.All(char.IsLetter)
            && (Is(other[..1]) || Enumerable.Range(0, other.Length).Any(letter => Is(other.Remove(letter, 1))));
    }

    private static string? Normalise(string? cell)
    {
        string text = string.Join(' ', (cell ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return text is "" or "." or "NA" || text.ToUpperInvariant() is "N/A" or "#N/A" or "NAN" or "NULL" or "<NA>"
            ? null
            : text;
    }

    private static string Format(double number) => (number + 0).ToString(CultureInfo.InvariantCulture);

    private static string MostCommon(IEnumerable<string> spellings) =>
        spellings
            .CountBy(spelling => spelling)
            .OrderByDescending(count => count.Value)
            .ThenBy(count => count.Key, StringComparer.Ordinal)
            .First()
            .Key;

    /// <summary>An ambiguous cell has the decimal mark that the others show, and otherwise a point.</summary>
    private static double[] Resolve(CellNumber[] numbers)
    {
        bool commas = numbers.Any(number => number.NeedsComma);
        return Array.ConvertAll(numbers, number =>
            number.NeedsComma || (commas && !number.NeedsPoint) ? number.WithComma : number.WithPoint
        );
    }

    private (string, string)? FindAmbiguity(CellNumber[] numbers)
    {
        bool commas = numbers.Any(number => number.NeedsComma);
        bool points = numbers.Any(number => number.NeedsPoint);
        bool IsUnsettled(int row) =>
            numbers[row].IsAmbiguous && (cells[row]!.Contains(',') ? commas == points : commas && points);
        return Enumerable.Range(0, numbers.Length).Where(IsUnsettled).Take(1).ToArray() is [var first]
            ? (
                $"{Describe(first)} may be {Format(numbers[first].WithPoint)} or {Format(numbers[first].WithComma)}",
                "Write the numbers with a decimal point, and with no mark between thousands."
            )
            : null;
    }

    /// <summary>Finds text among numbers, which would give every number an effect of its own.</summary>
    private (string, string)? FindMalformedNumbers(int[] known, CellNumber[] numbers)
    {
        int text = known.First(row => !numbers[row].IsNumber);
        bool mostAreNumbers = 2 * known.Count(row => numbers[row].IsNumber) >= known.Length && Levels.Count > 2;
        bool haveUnits = Levels.Count > MaxNumberedLevels && Levels.All(level => char.IsAsciiDigit(level[0]));
        return mostAreNumbers || haveUnits
            ? (
                $"{Describe(text)} is not a number, and the column seems to hold numbers",
                "Write plain numbers, and n/a where there is none. If the values name groups, start each with a letter."
            )
            : null;
    }

    private string Describe(int row) =>
        $"{Prose.Quote(cells[row]!)} in the column {Prose.Quote(Name)} of {owners[row]}";
}
