using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// Reads NIfTI-1, NIfTI-2 and Analyze 7.5 headers. Each field is identified by its offsets in versions 1 and 2.
/// </summary>
internal sealed class NiftiHeader
{
    public const int Size1 = 348;
    public const int Size2 = 540;
    private const int SymmetricMatrixIntent = 1005;
    private const int DisplacementIntent = 1006;

    private readonly string path;
    private readonly byte[] bytes;
    private readonly bool bigEndian;
    private readonly bool version2;
    private readonly List<string> warnings = [];

    private NiftiHeader(string path, byte[] bytes)
    {
        this.path = path;
        this.bytes = bytes;
        bigEndian = bytes[0] == 0;
        version2 = Read<int>(0) == Size2;
    }

    private int Size => version2 ? Size2 : Size1;

    private ReadOnlySpan<byte> Magic => bytes.AsSpan(version2 ? 4 : 344, 4);

    private bool IsAnalyze => Magic is not [(byte)'n', (byte)'+' or (byte)'i', (byte)'1' or (byte)'2', 0];

    /// <summary>
    /// Whether these bytes start a NIfTI header, which begins with its own size in either byte order.
    /// </summary>
    public static bool Starts(ReadOnlySpan<byte> start) =>
        start is [0x5C, 1, 0, 0, ..] or [0, 0, 1, 0x5C, ..] or [0x1C, 2, 0, 0, ..] or [0, 0, 2, 0x1C, ..];

    public static ImageHeader Read(IStorage storage, string path, byte[] start, Codec codec) =>
        new NiftiHeader(path, start).Read(storage, codec);

    private ImageHeader Read(IStorage storage, Codec codec)
    {
        if (bytes.Length < Size)
            throw Fault($"the file ends after {bytes.Length} bytes, inside its header");
        int intent = IsAnalyze ? 0 : Code(68, 504);
        if (intent is >= 3000 and < 3100)
            throw new InputException(
                path,
                "this is a CIFTI file, which holds a matrix rather than an image",
                "Give a volume image."
            );

        long rank = Dimension(0);
        if (rank is < 1 or > 7)
            throw Fault($"the header gives {rank} dimensions");
        (SampleType type, int parts) = DataType();
        long[] sizes =
        [
            .. Enumerable.Range(1, Math.Max((int)rank, 3)).Select(axis => axis <= rank ? Dimension(axis) : 1),
        ];
        (Shape shape, int volumes) = HeaderChecks.Dimensions(path, parts > 1 ? [.. sizes, parts] : sizes);

        (Affine affine, string source) = ToWorld(shape);
        double millimetres = IsAnalyze ? 1 : Millimetres(new(shape, affine));
        Grid grid = HeaderChecks.Grid(path, shape, new(millimetres * affine.Linear, millimetres * affine.Offset)) with
        {
            SpaceCode = SpaceCode(source),
            StatedSpacing = StatedSpacing(affine, millimetres),
        };

        double slope = Real(112, 176);
        double intercept = Real(116, 184);
        bool scaled = slope != 0 && double.IsFinite(slope) && parts < 3;
        return new(ImageFormat.Nifti, grid, volumes, type, Data(storage, codec))
        {
            FormatName =
                IsAnalyze ? "Analyze 7.5"
                : version2 ? "NIfTI-2"
                : "NIfTI-1",
            GridSource =
                millimetres == 1 ? source : $"{source}, converted from {(millimetres > 1 ? "metres" : "micrometres")}",
            Interleaving = new(parts, 1),
            SliceAxis = SliceAxis,
            Slope = scaled ? slope : 1,
            Intercept = scaled && double.IsFinite(intercept) ? intercept : 0,
            Content = parts switch
            {
                1 when sizes is [_, _, _, 1, 3] && IsSpm => Content.SpmPositions,
                1 when sizes is [_, _, _, 3] && Description.StartsWith("MRtrix"u8) => Content.MrtrixVectors,
                1 when sizes is [_, _, _, 1, 3] && !IsNiftyReg => intent == DisplacementIntent
                    ? Content.Displacements
                    : Content.Vectors,
                1 => intent == SymmetricMatrixIntent ? Content.Tensors : Content.Unstated,
                2 => Content.ComplexNumbers,
                _ => Content.Colours,
            },
            Warnings = warnings,
        };
    }

    /// <summary>The header's spatial unit, in mm. Some converters declare metres but write millimetres.</summary>
    private double Millimetres(Grid stated)
    {
        const int Metres = 1;
        const int Micrometres = 3;
        int unit = (version2 ? Read<int>(500) : bytes[123]) & 7;
        if (unit != Metres || stated.SmallestEdge < 0.05)
            return unit switch
            {
                Metres => 1000,
                Micrometres => 0.001,
                _ => 1,
            };
        warnings.Add($"its header gives voxels of {stated.SmallestEdge:G3} metres, which are read as millimetres");
        return 1;
    }

    /// <summary>
    /// Whether intent_name marks a NiftyReg field, which has the layout of an ITK field but a different meaning.
    /// </summary>
    private bool IsNiftyReg => IntentName.StartsWith("NREG"u8);

    /// <summary>
    /// Whether the intent name or description marks an SPM deformation, which also has the layout of an ITK field.
    /// </summary>
    private bool IsSpm =>
        IntentName.StartsWith("Mapping"u8)
        || Description.StartsWith("Deformation"u8)
        || Description.StartsWith("Inverse Deformation"u8);

    /// <summary>The slice axis, which bits 4 and 5 of dim_info count from 1.</summary>
    private int? SliceAxis => !IsAnalyze && (bytes[version2 ? 524 : 39] >> 4 & 3) is > 0 and var axis ? axis - 1 : null;

    private ReadOnlySpan<byte> IntentName => bytes.AsSpan(version2 ? 508 : 328);

    private ReadOnlySpan<byte> Description => bytes.AsSpan(version2 ? 240 : 148);

    private (SampleType Type, int Parts) DataType() =>
        Read<short>(version2 ? 12 : 70) switch
        {
            2 => (SampleType.UInt8, 1),
            4 => (SampleType.Int16, 1),
            8 => (SampleType.Int32, 1),
            16 => (SampleType.Float32, 1),
            32 => (SampleType.Float32, 2),
            64 => (SampleType.Float64, 1),
            128 => (SampleType.UInt8, 3),
            256 => (SampleType.Int8, 1),
            512 => (SampleType.UInt16, 1),
            768 => (SampleType.UInt32, 1),
            1024 => (SampleType.Int64, 1),
            1280 => (SampleType.UInt64, 1),
            1792 => (SampleType.Float64, 2),
            2304 => (SampleType.UInt8, 4),
            var code => throw new InputException(
                path,
                $"its data type, code {code}, is not an integer or float of 8 to 64 bits",
                "Convert the image to float32."
            ),
        };

    private StoredData Data(IStorage storage, Codec codec)
    {
        double offset = version2 ? Read<long>(168) : Read<float>(108);
        if (offset is not (>= 0 and < 1e15))
            throw Fault($"the header puts the voxels at byte {offset}");
        if (!ImageNames.Extension(path).StartsWith(".hdr", StringComparison.OrdinalIgnoreCase))
            return new(path, codec, 0, Math.Max((long)offset, Size + 4), bigEndian);

        string data = ImageNames.OtherOfPair(storage, path, ".img")
            ?? throw new InputException(
                path,
                "this is a header without its .img file",
                "Put the .img file of the same name beside it."
            );
        Codec packed = data.EndsWith(".gz", StringComparison.OrdinalIgnoreCase)
            ? DataStream.Sniff(storage, data)
            : Codec.None;
        return new(data, packed, 0, (long)offset, bigEndian);
    }

    private (Affine Affine, string Source) ToWorld(Shape shape)
    {
        Affine? sform = !IsAnalyze && Code(254, 348) > 0 ? Sform() : null;
        Affine? qform = !IsAnalyze && Code(252, 344) > 0 ? Qform() : null;
        if (sform is { } s && qform is { } q && HeaderChecks.IsUsable(q))
        {
            if (!HeaderChecks.IsUsable(s))
            {
                warnings.Add("its sform is singular, so the qform is used");
                return (q, "qform");
            }
            double distance = shape.Distance(s, q);
            if (distance > 0.25 * new Grid(shape, s).SmallestEdge)
                warnings.Add($"its sform and qform disagree by up to {distance:G3} mm; the sform is used");
        }
        if ((sform ?? qform) is { } stated)
            return (stated, sform is null ? "qform" : "sform");

        // Analyze's convention, which FSL and nibabel follow: x runs to the left, and the origin is the centre.
        warnings.Add(
            "its header gives no orientation, so left and right may be swapped; the axes are assumed to run left, anterior and superior"
        );
        Matrix3 linear = Matrix3.Diagonal(-Edge(1), Edge(2), Edge(3));
        return (
            new(linear, -(linear * new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1)) / 2),
            "voxel sizes alone"
        );
    }

    /// <summary>
    /// Returns pixdim if it differs from the affine's voxel size, as when a registration has scaled only the sform.
    /// </summary>
    private Vec3? StatedSpacing(Affine affine, double millimetres)
    {
        const double Rounding = 1e-4;
        var stated = new Vec3(Edge(1), Edge(2), Edge(3));
        bool differs = Enumerable
            .Range(0, 3)
            .Any(axis => Math.Abs(affine.Linear.Column(axis).Length / stated[axis] - 1) > Rounding);
        return differs && double.IsFinite(stated.Length) ? millimetres * stated : null;
    }

    /// <summary>
    /// The code of the transform in use. A code that NIfTI does not define is replaced with scanner space.
    /// </summary>
    private int SpaceCode(string source)
    {
        const int LastCode = 5;
        int code = source switch
        {
            "sform" => Code(254, 348),
            "qform" => Code(252, 344),
            _ => Grid.ScannerSpace,
        };
        return code <= LastCode ? code : Grid.ScannerSpace;
    }

    private Affine Sform()
    {
        Vec3 Column(int i) => new(Real(280, 400, i), Real(280, 400, 4 + i), Real(280, 400, 8 + i));
        return new(new(Column(0), Column(1), Column(2)), Column(3));
    }

    /// <summary>
    /// Builds the qform from the vector part of a unit quaternion and the sign of the third axis in pixdim[0].
    /// </summary>
    private Affine Qform()
    {
        Vec3 Triple(int first) => new(Real(256, 352, first), Real(256, 352, first + 1), Real(256, 352, first + 2));
        Vec3 axis = Triple(0);
        double cosineSquared = 1 - axis.Dot(axis);
        double roundOff = version2 ? 1e-15 : 3e-7;
        Matrix3 rotation = Matrix3.Rotation(
            axis,
            2 * Math.Atan2(axis.Length, cosineSquared < roundOff ? 0 : Math.Sqrt(cosineSquared))
        );
        return new(rotation * Matrix3.Diagonal(Edge(1), Edge(2), Real(76, 104) < 0 ? -Edge(3) : Edge(3)), Triple(3));
    }

    private double Edge(int axis) => Real(76, 104, axis) is var edge and not 0 ? Math.Abs(edge) : 1;

    private long Dimension(int index) => version2 ? Read<long>(16 + 8 * index) : Read<short>(40 + 2 * index);

    private int Code(int offset1, int offset2) => version2 ? Read<int>(offset2) : Read<short>(offset1);

    private double Real(int offset1, int offset2, int index = 0) =>
        version2 ? Read<double>(offset2 + 8 * index) : Read<float>(offset1 + 4 * index);

    private T Read<T>(int offset)
        where T : unmanaged, INumber<T>
    {
        Span<byte> field = stackalloc byte[Unsafe.SizeOf<T>()];
        bytes.AsSpan(offset, field.Length).CopyTo(field);
        if (bigEndian)
            field.Reverse();
        return MemoryMarshal.Read<T>(field);
    }

    private InputException Fault(string cause) => new(path, cause, HeaderChecks.ConvertAgain);
}
