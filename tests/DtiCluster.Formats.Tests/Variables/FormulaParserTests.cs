using DtiCluster.Formats.Variables;
using DtiCluster.Numerics;

namespace DtiCluster.Formats.Tests.Variables;

public sealed class FormulaParserTests
{
    [Theory]
    [InlineData("group*age+sex", "group|age|group:age|sex")]
    [InlineData("~ a + b : c + A", "a|b:c")]
    [InlineData("a*b*c", "a|b|a:b|c|a:c|b:c|a:b:c")]
    [InlineData("(a+b)*c", "a|b|c|a:c|b:c")]
    [InlineData("a:b*c+b:a", "a:b|c|a:b:c")]
    [InlineData("age+age^2+I(age^2)+I(age^3)", "age|age^2|age^3")]
    [InlineData("`years ill`*âge+Größe_2.x", "years ill|âge|years ill:âge|Größe_2.x")]
    [InlineData("factor(site)+IQ+factors", "site|IQ|factors")]
    public void A_formula_expands_into_its_terms(string formula, string terms) =>
        Assert.Equal(terms, string.Join('|', FormulaParser.ParseFormula(formula)));

    [Theory]
    [InlineData("group, group:age", "group|group:age")]
    [InlineData("site[c]-site[b],age^2", "site[c]-site[b]|age^2")]
    [InlineData("-site[a, b] + site[St-Luc]", "-site[a, b]+site[St-Luc]")]
    [InlineData("0.5*arm[x]+.5*arm[y]-arm[z]", "0.5*arm[x]+0.5*arm[y]-arm[z]")]
    [InlineData("I(age^2),2back", "age^2|2back")]
    public void Tests_are_terms_or_contrasts(string tests, string parsed) =>
        Assert.Equal(parsed, string.Join('|', FormulaParser.ParseTests(tests)));

    [Theory]
    [InlineData("group*+age", "column is expected at character 7: 'group*▶+age'")]
    [InlineData("years ill", "character 7: 'years ▶ill'")]
    [InlineData("fa~group", "character 3")]
    [InlineData("group-1", "character 6")]
    [InlineData("log(age)", "character 4")]
    [InlineData("(a+b", "closing bracket is expected at character 5")]
    [InlineData("a+`b", "not closed at character 3")]
    [InlineData("age^9", "power from 1 to 4")]
    [InlineData("a:b:c:d:e", "over 4 factors")]
    [InlineData("(((((((((a)))))))))", "nested over 8 deep")]
    [InlineData("(a+b+c+d+e)*(f+g+h+i+j)*(k+l+m+n)", "over 100 terms")]
    public void An_error_in_a_formula_points_at_its_place(string formula, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => FormulaParser.ParseFormula(formula)).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("age,site[c]", "do not sum to zero at character 5")]
    [InlineData("site[c]-arm[b]", "level of 'site' is expected at character 9")]
    [InlineData("site[c]-site", "square brackets")]
    [InlineData("site[c", "not closed")]
    [InlineData("group+age", "a comma is expected at character 6")]
    public void An_error_in_the_tests_points_at_its_place(string tests, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => FormulaParser.ParseTests(tests)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Any_text_is_parsed_or_refused()
    {
        const string Alphabet = "ab1.I()[]`+-*:^, ~é";
        var random = new SeededRandom(0);
        for (int trial = 0; trial < 2000; trial++)
        {
            string text = string.Concat(
                Enumerable.Range(0, trial % 12).Select(_ => Alphabet[(int)(random.Uniform() * Alphabet.Length)])
            );
            Assert.True(Record.Exception(() => FormulaParser.ParseFormula(text)) is null or InputException, text);
            Assert.True(Record.Exception(() => FormulaParser.ParseTests(text)) is null or InputException, text);
        }
    }
}
