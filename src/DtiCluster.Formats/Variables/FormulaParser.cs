using System.Globalization;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Variables;

/// <summary>Parses model formulas in a subset of R's notation, and lists of tests.</summary>
/// <remarks>
/// <code>
/// formula     = crossing { "+" crossing }
/// crossing    = interaction { "*" interaction }
/// interaction = operand { ":" operand }
/// operand     = "(" formula ")" | "I(" name "^" digit ")" | "factor(" name ")" | name [ "^" digit ]
/// tests       = ( interaction | contrast ) { "," ( interaction | contrast ) }
/// contrast    = level { ( "+" | "-" ) level }
/// level       = [ number "*" ] name "[" text "]"
/// </code>
/// A name is letters, digits, underscores and full stops, or any text between backticks.
/// </remarks>
internal sealed class FormulaParser
{
    private const int MaxLength = 2000;
    private const int MaxDepth = 8;
    private const int MaxTerms = 100;
    private const int MaxFactors = 4;
    private const int MaxPower = 4;
    private const int MaxTests = 20;

    // The weights of a contrast may be rounded, as in 0.333, 0.333, 0.333 and -1.
    private const double WeightTolerance = 2e-3;

    // An error message shows this many characters on each side of the position.
    private const int Context = 24;

    private const string FormulaFix =
        "Join columns with +, : and *, as in group*age+sex. Put a name with spaces or symbols between backticks.";

    private const string TestFix =
        "Name terms or contrasts of levels, separated by commas, as in group:age,site[c]-site[b].";

    private readonly string parameter;
    private readonly string text;
    private readonly string fix;
    private int position;

    private FormulaParser(string parameter, string text, string fix)
    {
        this.parameter = parameter;
        this.text = UnicodeText.Composed(text);
        this.fix = fix;
        if (text.Length > MaxLength)
            throw new InputException(parameter, $"it has over {MaxLength} characters", "Shorten it.");
    }

    /// <summary>Expands a formula into its distinct terms, in the order in which they are written.</summary>
    public static IReadOnlyList<Term> ParseFormula(string text)
    {
        var parser = new FormulaParser("formula=", text, FormulaFix);
        parser.Accept("~");
        List<Term> terms = parser.Formula(depth: 0);
        parser.ExpectEnd("+, : or *");
        return terms;
    }

    public static IReadOnlyList<TestedTerm> ParseTests(string text)
    {
        var parser = new FormulaParser("test=", text, TestFix);
        List<TestedTerm> tests = [];
        do
        {
            tests.AddRange(parser.Test());
            if (tests.Count > MaxTests)
                throw parser.Error($"there are over {MaxTests} tests");
        } while (parser.Accept(","));
        parser.ExpectEnd("a comma");
        return [.. tests.DistinctBy(test => $"{test}", StringComparer.OrdinalIgnoreCase)];
    }

    private List<Term> Formula(int depth)
    {
        List<Term> terms = Crossing(depth);
        while (Accept("+"))
            terms = Union(terms.Concat(Crossing(depth)));
        return terms;
    }

    private List<Term> Crossing(int depth)
    {
        List<Term> terms = Interaction(depth);
        while (Accept("*"))
        {
            List<Term> others = Interaction(depth);
            terms = Union([.. terms, .. others, .. Product(terms, others)]);
        }

        return terms;
    }

    private List<Term> Interaction(int depth)
    {
        List<Term> terms = Operand(depth);
        while (Accept(":"))
            terms = Product(terms, Operand(depth));
        return terms;
    }

    private List<Term> Operand(int depth)
    {
        List<Term> terms;
        if (Accept("("))
            terms = depth < MaxDepth ? Formula(depth + 1) : throw Error($"brackets are nested over {MaxDepth} deep");
        else if (Accept("I("))
            terms = [new([PowerOfName()])];
        else if (Accept("factor("))
            terms = [new([new Factor(Name(), AsLabels: true)])];
        else
            return [new([PowerOfName()])];
        return Accept(")") ? terms : throw Error("a closing bracket is expected");
    }

    private Factor PowerOfName()
    {
        string name = Name();
        if (!Accept("^"))
            return new(name);
        return Enumerable.Range(1, MaxPower).FirstOrDefault(power => Accept($"{power}")) is > 0 and var found
            ? new(name, found)
            : throw Error($"a power from 1 to {MaxPower} is expected");
    }

    private IEnumerable<TestedTerm> Test()
    {
        int start = position;
        double sign = Accept("-") ? -1 : 1;
        double weight = Weight();
        string column = Peek() == '(' ? "" : Name();
        if (Peek() != '[')
        {
            position = start;
            return Interaction(depth: 0).Select(term => new TestedTerm(term, []));
        }

        List<(string Level, double Weight)> contrast = [(Level(), sign * weight)];
        while (Peek() is '+' or '-')
        {
            sign = text[position++] == '-' ? -1 : 1;
            weight = Weight();
            int name = position;
            if (!Name().Equals(column, StringComparison.OrdinalIgnoreCase))
                throw Error($"a level of {Prose.Quote(column)} is expected", name);
            contrast.Add((Level(), sign * weight));
        }

        return Math.Abs(contrast.Sum(part => part.Weight)) <= WeightTolerance * contrast.Max(part => part.Weight)
            ? [new(Term.Of(column), contrast)]
            : throw Error("the weights of this contrast do not sum to zero", start);
    }

    /// <summary>Reads a number and its asterisk. The weight is 1 if there is none.</summary>
    private double Weight()
    {
        int start = position;
        Peek();
        string digits = TakeWhile(c => char.IsAsciiDigit(c) || c == '.');
        if (
            double.TryParse(digits, CultureInfo.InvariantCulture, out double weight)
            && float.IsNormal((float)weight)
            && Accept("*")
        )
            return weight;
        position = start;
        return 1;
    }

    private string Level() =>
        Accept("[") ? Enclosed(']').Trim().Trim('`') : throw Error("a level in square brackets is expected");

    private string Name()
    {
        string name = Accept("`")
            ? Enclosed('`')
            : TakeWhile(c => char.IsLetterOrDigit(c) || c is '_' or '.' || IsMark(c));
        return name.Length > 0 ? name : throw Error("the name of a column is expected");
    }

    private static bool IsMark(char c) =>
        char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    private string Enclosed(char closing)
    {
        int opening = position - 1;
        string content = TakeWhile(c => c != closing);
        return Accept($"{closing}") ? content : throw Error($"this {text[opening]} is not closed", opening);
    }

    private string TakeWhile(Func<char, bool> belongs)
    {
        int start = position;
        while (position < text.Length && belongs(text[position]))
            position++;
        return text[start..position];
    }

    /// <summary>Skips white space, and returns the next character, or null at the end.</summary>
    private char? Peek()
    {
        TakeWhile(char.IsWhiteSpace);
        return position < text.Length ? text[position] : null;
    }

    private bool Accept(string token)
    {
        Peek();
        bool found = text.AsSpan(position).StartsWith(token, StringComparison.Ordinal);
        position += found ? token.Length : 0;
        return found;
    }

    private void ExpectEnd(string alternatives)
    {
        if (Peek() is not null)
            throw Error($"{alternatives} is expected");
    }

    private List<Term> Product(List<Term> left, List<Term> right) =>
        Union(
            from first in left
            from second in right
            select new Term([.. first.Factors, .. second.Factors.Where(factor => !first.Factors.Any(factor.Matches))])
        );

    private List<Term> Union(IEnumerable<Term> terms)
    {
        List<Term> distinct = [];
        foreach (Term term in terms.Where(term => !distinct.Exists(term.Matches)))
        {
            if (term.Factors.Count > MaxFactors)
                throw Error($"an interaction has over {MaxFactors} factors");
            if (distinct.Count == MaxTerms)
                throw Error($"there are over {MaxTerms} terms");
            distinct.Add(term);
        }

        return distinct;
    }

    private InputException Error(string cause, int? place = null)
    {
        int at = place ?? position;
        string marked = $"{text[Math.Max(at - Context, 0)..at]}▶{text[at..Math.Min(at + Context, text.Length)]}";
        return new(parameter, $"{cause} at character {at + 1}: {Prose.Quote(marked)}", fix);
    }
}
