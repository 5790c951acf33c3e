using System.Text;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Tests.Text;

public sealed class TsvTests
{
    [Theory]
    [InlineData("=HYPERLINK(A1)", "'=HYPERLINK(A1)"), InlineData(" @SUM(1)", "' @SUM(1)"), InlineData("-1+2", "'-1+2")]
    [InlineData("-1.5E-05", "-1.5E-05")]
    [InlineData("a\tb\r\nc\u2028d", "a b  c d"), InlineData("\"a", "\"\"\"a\""), InlineData("\t=1", "' =1")]
    public void No_cell_breaks_a_row_or_becomes_a_formula(string cell, string written)
    {
        using var stream = new MemoryStream();
        Tsv.Write(
            stream,
            ["one", "two"],
            [
                [cell, "x"],
            ]
        );
        Assert.Equal($"one\ttwo\n{written}\tx\n", Encoding.UTF8.GetString(stream.ToArray()));
    }
}
