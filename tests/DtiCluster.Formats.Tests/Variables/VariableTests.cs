using DtiCluster.Formats.Variables;

namespace DtiCluster.Formats.Tests.Variables;

public sealed class VariableTests
{
    [Theory]
    [InlineData("34.5|1234|-2|n/a")]
    [InlineData("34,5|1234,0|−2|")]
    [InlineData(" 34.50\u00a0|1,234|-2.0|NaN")]
    [InlineData("34,5|1.234|-2|NA")]
    [InlineData("3,45E+01|1\u202f234|-2|.")]
    [InlineData("34.5|1234,00|-2|#N/A")]
    public void Numbers_are_read_as_spreadsheets_write_them(string cells)
    {
        Variable variable = Column(cells);

        Assert.True(variable.IsNumeric);
        Assert.Equal([34.5, 1234, -2, double.NaN], variable.Values);
        Assert.Null(variable.Fault);
        Assert.Equal("34.5", variable.LevelNamed("34.50"));
    }

    [Fact]
    public void Letter_case_and_spaces_make_no_new_level()
    {
        Variable variable = Column("m| M|F|M |n/a|not  said|Not said|not said");

        Assert.Equal(["F", "M", "not said"], variable.Levels);
        Assert.Equal([1, 1, 0, 1, double.NaN, 2, 2, 2], variable.Values);
        Assert.Equal("M", variable.LevelNamed("m"));
        Assert.Empty(variable.Warnings());
    }

    [Theory]
    [InlineData("987|1,234", "'1,234' in the column 'x' of sub-1 may be 1234 or 1.234")]
    [InlineData("1.5|2,5|1.234", "'1.234' in the column 'x' of sub-2")]
    [InlineData("34|45|89+|51", "'89+' in the column 'x' of sub-2 is not a number")]
    [InlineData("34|45|1e999", "'1e999'")]
    [InlineData("1y|2y|3y|4y|5y|6y|7y|8y|9y", "'1y'")]
    public void What_could_be_misread_is_a_fault_with_its_cell(string cells, string cause) =>
        Assert.Contains(cause, Column(cells).Fault?.Cause, StringComparison.Ordinal);

    [Theory]
    [InlineData("1.5T|3T|7T")]
    [InlineData("0|patient|0")]
    [InlineData("1.234|2.345")]
    [InlineData("1,234|0,345")]
    [InlineData("A|B|AB|O")]
    [InlineData("800|999|1020")]
    public void Valid_columns_give_no_warning(string cells)
    {
        Assert.Null(Column(cells).Fault);
        Assert.Empty(Column(cells).Warnings());
    }

    [Theory]
    [InlineData("34|-99|51", "-99 is treated as a number")]
    [InlineData("1|2|3|1|2|3|1", "1, 2, 3 are treated as quantities")]
    [InlineData("M|F|male", "'M' and 'male'")]
    [InlineData("control|patient|contol", "'contol' and 'control'")]
    public void Likely_typing_errors_are_named(string cells, string warning) =>
        Assert.Contains(warning, Assert.Single(Column(cells).Warnings()), StringComparison.Ordinal);

    private static Variable Column(string cells) =>
        new("x", [.. cells.Split('|').Select((cell, row) => ($"sub-{row}", (string?)cell))]);
}
