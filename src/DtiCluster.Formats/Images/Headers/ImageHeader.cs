using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// What every format's header comes down to. The grid's axes are in the order in which the file stores them.
/// </summary>
internal sealed record ImageHeader(ImageFormat Format, Grid Grid, int Volumes, SampleType Type, StoredData Data)
{
    /// <summary>For people: "NIfTI-2", say.</summary>
    public required string FormatName { get; init; }

    /// <summary>For people: which part of the header gave the affine.</summary>
    public required string GridSource { get; init; }

    public Interleaving Interleaving { get; init; } = new(1, 1);

    public double Slope { get; init; } = 1;

    public double Intercept { get; init; }

    /// <summary>The axis across the acquired slices, from 0, if the header says.</summary>
    public int? SliceAxis { get; init; }

    public Content Content { get; init; }

    /// <summary>NRRD only: turns the axes in which tensors and gradients are given into world axes.</summary>
    public Matrix3 MeasurementFrame { get; init; } = Matrix3.Identity;

    /// <summary>
    /// Parses the header's own gradient table, if it has one. Not done at once, as tensor files carry stale ones.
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

/// <summary>What a header declares a voxel's values to be.</summary>
internal enum Content
{
    Unstated,
    Tensors,
    Vectors,

    /// <summary>Vectors that NIfTI's intent 1006 puts in world axes.</summary>
    Displacements,

    /// <summary>The positions of an SPM deformation.</summary>
    SpmPositions,

    /// <summary>Three volumes that MRtrix3 has written, which as a warp are in world axes.</summary>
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

/// <summary>
/// Each stored slice holds <paramref name="Volumes"/> volumes, which take turns every <paramref name="Run"/> voxels.
/// </summary>
/// <param name="Reversed">The last volume comes first.</param>
internal readonly record struct Interleaving(int Volumes, int Run, bool Reversed = false)
{
    /// <summary>For a file whose volume axis comes after <paramref name="axesBefore"/> of the spatial ones.</summary>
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
/// Where the samples lie: seek to <paramref name="Start"/>, decompress from there, and pass over
/// <paramref name="Skip"/> bytes.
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
    /// <summary>As <see cref="Skip"/>: the samples are the last bytes.</summary>
    public const long AtEnd = -1;
}

internal enum Codec
{
    None,
    Gzip,

    /// <summary>Gzip with zeros between its members, which takes a slower reader.</summary>
    PaddedGzip,
    Bzip2,
}

internal enum Packing
{
    Binary,
    Bits,
    Text,
}
