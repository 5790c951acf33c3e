using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// Reads attached or detached NRRD headers, with up to three spatial axes and one other axis in any position.
/// </summary>
internal static class NrrdHeader
{
    public static ImageHeader Read(IStorage storage, string path, Stream stream)
    {
        var text = new TextHeader(path, stream, "", Normalised);
        long[] sizes = text.Integers("sizes");
        if (text.Integers("dimension", 1)[0] != sizes.Length)
            throw text.Invalid("dimension");
        if (sizes.Length > 4)
        {
            throw new InputException(
                path,
                $"it has {sizes.Length} dimensions, but at most 4 are supported",
                "Extract one series with `unu slice`."
            );
        }

        string[] kinds = text["kinds"] is null ? [.. sizes.Select(_ => "???")] : Kinds(text, sizes.Length);
        Vec3?[] steps = Steps(text, kinds);
        int[] spatial = [.. Enumerable.Range(0, sizes.Length).Where(axis => steps[axis] is not null)];
        int other = Array.IndexOf(steps, null);
        if (spatial.Length is 0 or > 3 || sizes.Length - spatial.Length > 1)
            throw text.Fault("the header does not say which of its axes are spatial");
        (Shape shape, int volumes) = HeaderChecks.Dimensions(
            path,
            [.. spatial.Select(axis => sizes[axis]).Concat([1, 1]).Take(3), other < 0 ? 1 : sizes[other]]
        );

        var warnings = new List<string>();
        Matrix3 toRas = Space(text, warnings);
        Vec3 origin = text["spaceorigin"] is null ? default : Vector(text, "spaceorigin", text.Required("spaceorigin"));
        Affine affine =
            new Affine(Millimetres(text) * toRas, default) * new Affine(Completed([.. steps.OfType<Vec3>()]), origin);
        Matrix3 frame = toRas * MeasurementFrame(text);

        StoredData data = Data(storage, text);
        SampleType type = data.Packing == Packing.Text ? SampleType.Float64 : DataType(text);
        return new(ImageFormat.Nrrd, HeaderChecks.Grid(path, shape, affine), volumes, type, data)
        {
            FormatName = "NRRD",
            GridSource = text["space"] is { } space ? $"space directions in {space}" : "spacings alone",
            Interleaving = other < 0 ? new(1, 1) : Interleaving.Of(shape, volumes, other),
            Content = other < 0 ? Content.Unstated : ContentOf(kinds[other]),
            MeasurementFrame = frame,
            EmbeddedGradients = text[SlicerGradients.BValueKey] is null
                ? null
                : () => SlicerGradients.Read(text, frame),
            Warnings = warnings,
        };
    }

    private static string Normalised(string words) =>
        string.Concat(words.ToLowerInvariant().Where(c => c is not (' ' or '-')));

    private static string[] Kinds(TextHeader text, int axes)
    {
        string[] kinds =
        [
            .. text.Required("kinds").Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).Select(Normalised),
        ];
        return kinds.Length == axes ? kinds : throw text.Invalid("kinds");
    }

    private static Content ContentOf(string kind) =>
        kind switch
        {
            "3dsymmetricmatrix" or "3dmaskedsymmetricmatrix" or "3dmatrix" or "3dmaskedmatrix" => Content.Tensors,
            "complex" => Content.ComplexNumbers,
            var name => name.EndsWith("color", StringComparison.Ordinal) ? Content.Colours : Content.Unstated,
        };

    /// <summary>The spatial step along each axis, or null for a non-spatial axis.</summary>
    private static Vec3?[] Steps(TextHeader text, string[] kinds)
    {
        if (text["spacedirections"] is { } directions)
        {
            // Some versions of pynrrd write NaN instead of none.
            string[] parts = directions
                .ToLowerInvariant()
                .Replace("(nan,nan,nan)", "none")
                .Replace("none", "none)")
                .Split(')', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            return parts.Length == kinds.Length
                ? [.. parts.Select(part => part == "none" ? (Vec3?)null : Vector(text, "spacedirections", part))]
                : throw text.Invalid("spacedirections");
        }

        double[] spacings = text["spacings"] is null
            ? [.. kinds.Select(_ => 1.0)]
            : text.Numbers("spacings", kinds.Length);
        var steps = new Vec3?[kinds.Length];
        for (int axis = 0, found = 0; axis < kinds.Length; axis++)
        {
            if (kinds[axis] is "domain" or "space" || (kinds[axis] is "???" or "none" && !double.IsNaN(spacings[axis])))
                steps[axis] =
                    (double.IsNaN(spacings[axis]) ? 1 : spacings[axis]) * Matrix3.Identity.Column(found++ % 3);
        }
        return steps;
    }

    /// <summary>Completes a 1D or 2D image's axes with perpendicular steps of 1 mm.</summary>
    private static Matrix3 Completed(Vec3[] steps) =>
        steps switch
        {
            [var x] => Completed([x, (x.X == 0 && x.Y == 0 ? new Vec3(1, 0, 0) : new Vec3(0, 0, 1).Cross(x)).Unit]),
            [var x, var y] => new(x, y, x.Cross(y).Unit),
            _ => new(steps[0], steps[1], steps[2]),
        };

    private static Vec3 Vector(TextHeader text, string key, string value) =>
        text.Numbers(key, value) switch
        {
            [var x, var y] => new(x, y, 0),
            [var x, var y, var z] => new(x, y, z),
            _ => throw text.Invalid(key, value),
        };

    private static Matrix3 Space(TextHeader text, List<string> warnings)
    {
        switch (Normalised(text["space"] ?? ""))
        {
            case "rightanteriorsuperior" or "ras":
                return Matrix3.Identity;
            case "leftanteriorsuperior" or "las":
                return Matrix3.Diagonal(-1, 1, 1);
            case "leftposteriorsuperior" or "lps":
                break;
            case "" or "scannerxyz" or "3drighthanded":
                warnings.Add(
                    "its header names no anatomical space; left-posterior-superior is assumed, as ITK and Slicer do"
                );
                break;
            default:
                throw text.Invalid("space");
        }
        return Matrix3.Diagonal(-1, -1, 1);
    }

    private static double Millimetres(TextHeader text) =>
        (text["spaceunits"] ?? "").Split(['"', ' '], StringSplitOptions.RemoveEmptyEntries).Distinct().ToArray() switch
        {
            [] or ["mm" or "millimeter" or "millimeters" or "millimetre" or "millimetres"] => 1,
            ["cm"] => 10,
            ["m"] => 1000,
            ["um" or "µm" or "micron" or "microns"] => 0.001,
            _ => throw text.Invalid("spaceunits"),
        };

    private static Matrix3 MeasurementFrame(TextHeader text)
    {
        if (text["measurementframe"] is null)
            return Matrix3.Identity;
        double[] m = text.Numbers("measurementframe", 9);
        var frame = new Matrix3(
            new Vec3(m[0], m[1], m[2]).Unit,
            new Vec3(m[3], m[4], m[5]).Unit,
            new Vec3(m[6], m[7], m[8]).Unit
        );
        return Math.Abs(frame.Determinant) > 0.9 ? frame : throw text.Invalid("measurementframe");
    }

    private static SampleType DataType(TextHeader text) =>
        Normalised(text.Required("type")).Replace("_t", "") switch
        {
            "signedchar" or "int8" => SampleType.Int8,
            "uchar" or "unsignedchar" or "uint8" => SampleType.UInt8,
            "short" or "shortint" or "signedshort" or "signedshortint" or "int16" => SampleType.Int16,
            "ushort" or "unsignedshort" or "unsignedshortint" or "uint16" => SampleType.UInt16,
            "int" or "signedint" or "int32" => SampleType.Int32,
            "uint" or "unsignedint" or "uint32" => SampleType.UInt32,
            "longlong" or "longlongint" or "signedlonglong" or "signedlonglongint" or "int64" => SampleType.Int64,
            "ulonglong" or "unsignedlonglong" or "unsignedlonglongint" or "uint64" => SampleType.UInt64,
            "float" => SampleType.Float32,
            "double" => SampleType.Float64,
            _ => throw text.Invalid("type"),
        };

    private static StoredData Data(IStorage storage, TextHeader text)
    {
        const string Resave = "Save it as one file with `unu save -f nrrd -e gzip`.";
        (Codec codec, Packing packing) = Normalised(text.Required("encoding")) switch
        {
            "raw" => (Codec.None, Packing.Binary),
            "gzip" or "gz" => (Codec.Gzip, Packing.Binary),
            "bzip2" or "bz2" => (Codec.Bzip2, Packing.Binary),
            "ascii" or "text" or "txt" => (Codec.None, Packing.Text),
            var other => throw new InputException(
                text.Path,
                $"its encoding {Prose.Quote(other)} is not supported",
                Resave
            ),
        };
        bool bigEndian =
            packing == Packing.Binary
            && DataType(text).Bytes() > 1
            && Normalised(text.Required("endian")) switch
            {
                "big" => true,
                "little" => false,
                _ => throw text.Invalid("endian"),
            };

        string? detached = text["datafile"];
        if (
            detached?.Split(' ') is ["LIST", ..] or [_, _, _, _, ..]
            && (detached.Contains('%') || detached.StartsWith("LIST", StringComparison.Ordinal))
        )
            throw new InputException(text.Path, "its voxels are spread over several files", Resave);
        string file = detached is null ? text.Path : FileReference.Resolve(text.Path, detached);

        long skip = text["byteskip"] is null ? 0 : text.Integers("byteskip", 1)[0];
        if (skip < (packing == Packing.Text || codec == Codec.Bzip2 ? 0 : StoredData.AtEnd))
            throw text.Invalid("byteskip");
        return new(
            file,
            codec,
            AfterSkippedLines(storage, text, file, detached is null ? text.Length : 0),
            skip,
            bigEndian,
            packing
        );
    }

    private static long AfterSkippedLines(IStorage storage, TextHeader text, string file, long start)
    {
        if (text["lineskip"] is null)
            return start;
        using var stream = new BufferedStream(InputFile.Open(storage, file)) { Position = start };
        for (long lines = text.Integers("lineskip", 1)[0]; lines != 0; )
        {
            int next = stream.ReadByte();
            if (next < 0 || stream.Position - start > Limits.HeaderBytes)
                throw text.Invalid("lineskip");
            lines -= next == '\n' ? 1 : 0;
        }
        return stream.Position;
    }
}
