using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Gradients;

/// <summary>
/// Reads gradient tables and converts their directions to world axes. <see cref="GradientTable.From"/> validates and
/// normalises them.
/// </summary>
internal static class GradientFiles
{
    /// <summary>Reads FSL's bval and bvec files, each of which may be in rows or columns.</summary>
    public static IReadOnlyList<Measurement> ReadFsl(
        IStorage storage,
        string bval,
        string bvec,
        int volumes,
        Matrix3 toWorld
    )
    {
        double[][] values = NumberTable.Read(storage, bval);
        if (values.Length > 1 && values.All(row => row.Length == volumes))
        {
            throw new InputException(
                bval,
                $"it has {values.Length} rows of b-values, not one",
                "Check that bval and bvec are not swapped."
            );
        }
        double[] b = [.. values.SelectMany(row => row)];
        CheckCount(bval, b.Length, "b-values", volumes);

        double[][] directions = InRowsOf(3, NumberTable.Read(storage, bvec), columnsFirst: true)
            ?? throw new InputException(
                bvec,
                "it has neither three rows of equal length nor three columns",
                "Give x, y and z for each volume. Pass a table of x y z b with --grad."
            );
        CheckCount(bvec, directions.Length, "directions", volumes);
        return
        [
            .. directions.Select(
                (row, volume) => new Measurement(volume, b[volume], toWorld * new Vec3(row[0], row[1], row[2]))
            ),
        ];
    }

    public static IReadOnlyList<Measurement> ReadMrtrix(IStorage storage, string path) =>
        FromMrtrixRows(NumberTable.Read(storage, path), path);

    /// <summary>Converts MRtrix's rows of x y z b, which are already in world axes.</summary>
    public static IReadOnlyList<Measurement> FromMrtrixRows(double[][] rows, string path)
    {
        // Old tables start with a line that counts the rows.
        rows = rows is [[var count], .. var rest] && count == rest.Length ? rest : rows;
        double[][] table = InRowsOf(4, rows, columnsFirst: false)
            ?? throw new InputException(
                path,
                "its gradient table does not have four numbers in each row",
                "Give x y z b for each volume."
            );
        if (table.Any(row => row[0] > 50) && table.All(row => Math.Abs(row[3]) < 2))
        {
            throw new InputException(
                path,
                "its b-values come first, as in DSI Studio's b-table, whose axis convention is not supported",
                "Give the bval and bvec files."
            );
        }
        return [.. table.Select((row, volume) => new Measurement(volume, row[3], new(row[0], row[1], row[2])))];
    }

    public static void CheckCount(string path, int count, string what, int volumes)
    {
        if (count != volumes)
        {
            throw new InputException(
                path,
                $"it has {count} {what}, but the image has {volumes} volumes",
                "Use the table that was converted with this image."
            );
        }
    }

    /// <summary>
    /// Returns one row per volume, transposing the table if necessary, or null if neither layout fits.
    /// </summary>
    private static double[][]? InRowsOf(int width, double[][] table, bool columnsFirst)
    {
        bool inRows = table.All(row => row.Length == width);
        bool inColumns = table.Length == width && table.All(row => row.Length == table[0].Length);
        if (inColumns && (columnsFirst || !inRows))
            return
            [
                .. Enumerable.Range(0, table[0].Length).Select(volume => table.Select(row => row[volume]).ToArray()),
            ];
        return inRows ? table : null;
    }
}
