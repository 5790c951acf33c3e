using System.Globalization;
using System.Text.RegularExpressions;

namespace DtiCluster.Formats.Variables;

/// <summary>
/// A cell's value if the decimal mark is a point, and if it is a comma. The other mark may then separate thousands.
/// A value is NaN if the cell is not a number in that convention.
/// </summary>
internal readonly partial record struct CellNumber(double WithPoint, double WithComma)
{
    public bool IsNumber => !double.IsNaN(WithPoint) || !double.IsNaN(WithComma);

    /// <summary>Whether the two conventions give different numbers, as they do for 1,234.</summary>
    public bool IsAmbiguous => Math.Abs(WithPoint - WithComma) > 0;

    public bool NeedsPoint => IsNumber && double.IsNaN(WithComma);

    public bool NeedsComma => IsNumber && double.IsNaN(WithPoint);

    public static CellNumber Of(string cell)
    {
        string text = cell.Replace('−', '-');
        return new(
            Parse(text),
            Parse(
                string.Concat(
                    text.Select(c =>
                        c switch
                        {
                            ',' => '.',
                            '.' => ',',
                            _ => c,
                        }
                    )
                )
            )
        );
    }

    private static double Parse(string text) =>
        Number().IsMatch(text)
        && double.Parse(
            string.Concat(text.Where(c => c is not (',' or ' ' or '\'' or '’'))),
            CultureInfo.InvariantCulture
        )
            is var value
        && double.IsFinite(value)
            ? value
            : double.NaN;

    [GeneratedRegex(@"^[+-]?(([0-9]+|[1-9][0-9]{0,2}([, '’][0-9]{3})+)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?$")]
    private static partial Regex Number();
}
