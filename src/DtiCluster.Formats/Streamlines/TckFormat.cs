using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using DtiCluster.Numerics.Tracking;

namespace DtiCluster.Formats.Streamlines;

/// <summary>
/// MRtrix3's .tck format: a text header, then world points as floats, with NaN after each streamline and infinity at
/// the end.
/// </summary>
internal static partial class TckFormat
{
    private const int DataOffset = 256;
    private const int PointBytes = 12;

    /// <param name="step">The distance between points, in mm.</param>
    public static void Write(Stream stream, Tractogram tractogram, double step)
    {
        string text = FormattableString.Invariant(
            $"mrtrix tracks\ncount: {tractogram.Lines.Count}\nstep_size: {step:G7}\ndatatype: Float32LE\nfile: . {DataOffset}\nEND\n"
        );
        stream.Write(Encoding.ASCII.GetBytes(text.PadRight(DataOffset, '\0')));
        foreach (ReadOnlyMemory<Vector3> line in tractogram.Lines)
        {
            stream.Write(MemoryMarshal.AsBytes(line.Span));
            stream.Write(MemoryMarshal.AsBytes([Tractogram.EndOfLine]));
        }

        stream.Write(MemoryMarshal.AsBytes([new Vector3(float.PositiveInfinity)]));
    }

    /// <summary>Parses a file, or returns null if it is not a complete .tck file.</summary>
    public static Tractogram? Parse(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith("mrtrix tracks"u8) || bytes.IndexOf("\nEND\n"u8) is not (> 0 and var end))
            return null;
        string header = Encoding.Latin1.GetString(bytes[..(end + 1)]);
        if (
            !header.Contains("\ndatatype: Float32LE\n", StringComparison.Ordinal)
            || OffsetLine().Match(header) is not { Success: true } line
        )
            return null;
        int offset = int.Parse(line.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        if (offset > bytes.Length - PointBytes)
            return null;
        ReadOnlySpan<Vector3> points = MemoryMarshal.Cast<byte, Vector3>(bytes[offset..]);
        return float.IsInfinity(points[^1].X) ? new([.. Tractogram.Split(points[..^1].ToArray())]) : null;
    }

    [GeneratedRegex(@"\nfile: \. ([0-9]{1,9})\n")]
    private static partial Regex OffsetLine();
}
