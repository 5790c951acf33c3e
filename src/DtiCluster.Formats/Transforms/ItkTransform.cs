using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Transforms;

/// <summary>
/// One rigid or affine transform as ITK writes it: as text, or as the MATLAB level 4 file that ANTs calls
/// 0GenericAffine.mat.
/// </summary>
internal static partial class ItkTransform
{
    private const int MatlabHeaderBytes = 20;
    private const string Convert =
        "Write it as one affine transform, with ANTs' `ConvertTransformFile 3 in out.txt --convertToAffineType`.";

    /// <summary>The matrix that converts between ITK's LPS axes and RAS, in either direction.</summary>
    public static Matrix3 LpsToRas => Matrix3.Diagonal(-1, -1, 1);

    public static bool Recognises(IStorage storage, string path)
    {
        byte[] start = Start(storage, path);
        if (start.AsSpan().StartsWith((ReadOnlySpan<byte>)[0x89, (byte)'H', (byte)'D', (byte)'F']))
        {
            throw new InputException(
                path,
                "this is an HDF5 transform",
                "Split it with ANTs' `CompositeTransformUtil --disassemble`, and give matrix= and warp=."
            );
        }

        return IsMatlab(start) || TextFile.Decode(start).Contains("Insight Transform File", StringComparison.Ordinal);
    }

    /// <summary>
    /// Reads T(p) = A (p − c) + c + t, which maps fixed-image points to moving-image points, and converts it to RAS.
    /// </summary>
    public static Affine Read(IStorage storage, string path)
    {
        byte[] start = Start(storage, path);
        (string kind, double[] p, double[] c) = IsMatlab(start)
            ? FromMatlab(start, path)
            : FromText(TextFile.Read(storage, path, Limits.HeaderBytes), path);
        string family = Kind().Match(kind).Groups["family"].Value;
        int expected = ItkParameters.CountOf(family)
            ?? throw new InputException(path, $"it holds a {Prose.Quote(kind)}", Convert);
        c = family == "TranslationTransform" ? [0, 0, 0] : c;
        if (p.Length != expected || (c.Length != 3 && (family, c.Length) != ("Euler3DTransform", 4)))
            throw new InputException(
                path,
                $"it has {p.Length} parameters and {c.Length} fixed parameters instead of {expected} and 3",
                "Copy or export it again."
            );

        (Matrix3 a, Vec3 translation) = ItkParameters.Unpack(family, p, zyx: c is [_, _, _, not 0]);
        Vec3 centre = new(c[0], c[1], c[2]);
        Affine flip = new(LpsToRas, default);
        return flip * new Affine(a, translation + centre - a * centre) * flip;
    }

    private static byte[] Start(IStorage storage, string path)
    {
        using Stream stream = InputFile.Open(storage, path);
        byte[] start = new byte[1024];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <summary>
    /// Whether these bytes start a MATLAB variable: its type (0 double, 10 single), rows, columns, 0 for real, and name
    /// length.
    /// </summary>
    private static bool IsMatlab(ReadOnlySpan<byte> bytes) =>
        MemoryMarshal.Cast<byte, int>(bytes) is [0 or 10, >= 0 and < 100, 1, 0, > 0 and < 100, ..];

    private static (string Kind, double[] Parameters, double[] Fixed) FromMatlab(ReadOnlySpan<byte> bytes, string path)
    {
        var variables = new List<(string Name, double[] Values)>();
        while (IsMatlab(bytes))
        {
            ReadOnlySpan<int> header = MemoryMarshal.Cast<byte, int>(bytes);
            int data = MatlabHeaderBytes + header[4];
            int end = data + header[1] * (header[0] == 0 ? sizeof(double) : sizeof(float));
            if (end > bytes.Length)
                break;
            double[] values =
                header[0] == 0
                    ? [.. MemoryMarshal.Cast<byte, double>(bytes[data..end])]
                    : Array.ConvertAll(MemoryMarshal.Cast<byte, float>(bytes[data..end]).ToArray(), value =>
                        (double)value
                    );
            variables.Add((Encoding.ASCII.GetString(bytes[MatlabHeaderBytes..(data - 1)]), values));
            bytes = bytes[end..];
        }

        return variables is [var transform, var centre] && bytes.IsEmpty
            ? (transform.Name, transform.Values, centre.Values)
            : throw new InputException(path, "it does not hold exactly one complete transform", Convert);
    }

    private static (string Kind, double[] Parameters, double[] Fixed) FromText(string text, string path)
    {
        ILookup<string, string> entries = text.Split('\n')
            .Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .Where(parts => parts.Length == 2)
            .ToLookup(parts => parts[0], parts => parts[1]);
        string[] kinds =
        [
            .. entries["Transform"].Where(kind => !kind.StartsWith("CompositeTransform", StringComparison.Ordinal)),
        ];
        double[] Numbers(string key) =>
            [.. entries[key].Where(line => line.Length > 0).SelectMany(line => NumberTable.Parse(line, path)[0])];
        return kinds is [var only]
            ? (only, Numbers("Parameters"), Numbers("FixedParameters"))
            : throw new InputException(
                path,
                $"it holds {kinds.Length} transforms",
                "Combine them with `antsApplyTransforms -o Linear[out.mat]`."
            );
    }

    [GeneratedRegex(@"\A(?<family>\w+?)_(double|float)_3_3\z")]
    private static partial Regex Kind();
}
