using System.Globalization;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Motion;

namespace DtiCluster.Formats.Transforms;

/// <summary>
/// The confounds table, which has a row for each volume, with QSIPrep's columns for head motion and two more.
/// </summary>
internal static class ConfoundsTable
{
    public const string Ending = "timeseries.tsv";
    public const string Desc = "confounds";

    private const string Nothing = "n/a";

    /// <summary>The name, unit and description of each column.</summary>
    public static IReadOnlyList<(string Name, string? Units, string Description)> Columns { get; } =
    [
        .. "xyz".Select(axis => ($"trans_{axis}", "mm", $"Translation along the world's {axis} axis (RAS+).")),
        .. "xyz".Select(axis =>
            (
                $"rot_{axis}",
                "rad",
                $"Rotation about the world's {axis} axis through the image's centre, applied in the order x, y, z."
            )
        ),
        ("framewise_displacement", "mm", "The sum of the six absolute changes, with rotations on a sphere of 50 mm."),
        ("eddy_displacement", "mm", "The largest eddy-current shift within 50 mm of the image's centre."),
        ("dropout_slices", null, "The number of slices with signal dropout."),
    ];

    /// <summary>Writes the table.</summary>
    /// <param name="rows">The index of each volume's measurement, or null for a volume that has no estimate.</param>
    public static void Write(Stream stream, Movement movement, IEnumerable<int?> rows, Func<int, int> dropoutsIn)
    {
        double[] displacements = movement.Displacements();
        HashSet<int> used = [.. movement.Protocol.Used];
        string[] Row(int k)
        {
            HeadPosition position = movement.PositionOf(k);
            double[] values =
            [
                .. Enumerable.Range(0, 3).Select(axis => position.Shift[axis]),
                .. Enumerable.Range(0, 3).Select(axis => position.Angles[axis]),
                displacements[k],
                movement.EddyDisplacement(k),
                dropoutsIn(k),
            ];
            return Array.ConvertAll(values, Cell);
        }

        Tsv.Write(
            stream,
            [.. Columns.Select(column => column.Name)],
            rows.Select(row => row is { } k && used.Contains(k) ? Row(k) : [.. Columns.Select(_ => Nothing)])
        );
    }

    // Adding zero converts −0 to 0.
    private static string Cell(double value) =>
        double.IsFinite(value)
            ? (Math.Round(value, 6) + 0).ToString("0.######", CultureInfo.InvariantCulture)
            : Nothing;
}
