using System.Text.Json;
using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>The format-independent content of an image header. The grid's axes are in the order in which the file stores them.</summary>
internal sealed record ImageHeader(ImageFormat Format, Grid Grid, int Volumes, SampleType Type, StoredData Data)
{
    /// <summary>The display name of the format, such as "NIfTI-2".</summary>
    public required string FormatName { get; init; }

    /// <summary>The part of the header from which the affine was taken, for display.</summary>
    public required string GridSource { get; init; }

    public Interleaving Interleaving { get; init; } = new(1, 1);

    public double Slope { get; init; } = 1;

    public double Intercept { get; init; }

    /// <summary>The zero-based axis perpendicular to the acquired slices, if the header states it.</summary>
    public int? SliceAxis { get; init; }

    /// <summary>The acquisition parameters in the header, as BIDS sidecar entries for the grid's axes.</summary>
    public IReadOnlyDictionary<string, JsonElement> Acquisition { get; init; } = new Dictionary<string, JsonElement>();

    public Content Content { get; init; }

    /// <summary>The matrix that converts an NRRD file's tensor and gradient axes to world axes.</summary>
    public Matrix3 MeasurementFrame { get; init; } = Matrix3.Identity;

    /// <summary>
    /// Parses the header's gradient table, if it has one. Parsing is deferred because tensor files may carry stale tables.
    /// </summary>
    public Func<IReadOnlyList<Measurement>>? EmbeddedGradients { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

internal enum ImageFormat
{
    Nifti,
    Mrtrix,
    Nrrd,
}

/// <summary>The kind of values that a header declares.</summary>
internal enum Content
{
    Unstated,
    Tensors,
    Vectors,

    /// <summary>Displacements in world axes, as NIfTI intent 1006 specifies.</summary>
    Displacements,

    /// <summary>The positions of an SPM deformation.</summary>
    SpmPositions,

    /// <summary>Three volumes written by MRtrix3. If they are a warp, they are in world axes.</summary>
    MrtrixVectors,
    Colours,
    ComplexNumbers,
}

internal enum SampleType
{
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
}

/// <summary>Each stored slice holds <paramref name="Volumes"/> volumes, which alternate every <paramref name="Run"/> voxels.</summary>
/// <param name="Reversed">Whether the volumes are stored in reverse order.</param>
internal readonly record struct Interleaving(int Volumes, int Run, bool Reversed = false)
{
    /// <summary>The interleaving of a file whose volume axis comes after <paramref name="axesBefore"/> spatial axes.</summary>
    public static Interleaving Of(Shape shape, int volumes, int axesBefore) =>
        axesBefore switch
        {
            0 => new(volumes, 1),
            1 => new(volumes, shape.Width),
            2 => new(volumes, shape.SliceVoxels),
            _ => new(1, 1),
        };
}

/// <summary>
/// The location of the samples: seek to <paramref name="Start"/>, decompress from there, and skip <paramref name="Skip"/> bytes.
/// </summary>
internal sealed record StoredData(
    string Path,
    Codec Codec,
    long Start,
    long Skip,
    bool BigEndian,
    Packing Packing = Packing.Binary
)
{
    /// <summary>The value of <see cref="Skip"/> that means that the samples are the last bytes of the file.</summary>
    public const long AtEnd = -1;
}

internal enum Codec
{
    None,
    Gzip,

    /// <summary>Gzip with zero padding between its members, which needs a slower reader.</summary>
    PaddedGzip,
    Bzip2,
}

internal enum Packing
{
    Binary,
    Bits,
    Text,
}
