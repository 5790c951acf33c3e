using System.Globalization;
using System.Text;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Gradients;

/// <summary>Writes a gradient table as FSL's pair of files, with a column for each volume.</summary>
internal static class FslGradients
{
    private const int Decimals = 8;

    public static void WriteBval(Stream stream, IReadOnlyList<Measurement> table) =>
        WriteRow(stream, table.Select(measurement => measurement.B));

    public static void WriteBvec(Stream stream, IReadOnlyList<Measurement> table, Grid grid)
    {
        Matrix3 toBvec = grid.BvecFrame.Transposed;
        for (int axis = 0; axis < 3; axis++)
            WriteRow(stream, table.Select(measurement => (toBvec * measurement.Direction)[axis]));
    }

    // Writes one row. Adding zero converts −0 to 0.
    private static void WriteRow(Stream stream, IEnumerable<double> values)
    {
        var cells = values.Select(value => (Math.Round(value, Decimals) + 0).ToString(CultureInfo.InvariantCulture));
        stream.Write(Encoding.ASCII.GetBytes(string.Join(' ', cells) + "\n"));
    }
}
