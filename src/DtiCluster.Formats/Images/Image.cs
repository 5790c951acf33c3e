using DtiCluster.Formats.Images.Decoding;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images;

/// <summary>An image file in any supported format. Opening it reads only the header.</summary>
internal sealed class Image
{
    private readonly IStorage storage;

    private Image(IStorage storage, string path, ImageHeader header)
    {
        this.storage = storage;
        Path = path;
        Header = header;
        Warnings = [.. header.Warnings.Select(warning => $"{System.IO.Path.GetFileName(path)}: {warning}.")];
    }

    public string Path { get; }

    public ImageHeader Header { get; }

    public Grid Grid => Header.Grid;

    /// <summary>The number of values per voxel, over all non-spatial dimensions.</summary>
    public int Volumes => Header.Volumes;

    public int BytesPerSample => Header.Type.Bytes();

    /// <summary>
    /// Whether <see cref="Load"/> must unpack the samples, because they are compressed, interleaved, byte-swapped or
    /// text, or lie in a bucket, where each plane would cost a request.
    /// </summary>
    public bool MustUnpack =>
        StoragePath.IsAddress(Header.Data.Path)
        || Header
            is not {
                Data: { Codec: Codec.None, Packing: Packing.Binary, BigEndian: false, Skip: >= 0 },
                Interleaving: { Volumes: 1, Reversed: false },
            };

    /// <summary>The header file, followed by the data file if that is separate.</summary>
    public IReadOnlyList<string> Files => Header.Data.Path == Path ? [Path] : [Path, Header.Data.Path];

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads the header. The format is detected from the file's first bytes, not from its name.</summary>
    public static Image Open(IStorage storage, string path)
    {
        if (
            ImageNames.Extension(path).StartsWith(".img", StringComparison.OrdinalIgnoreCase)
            && InputFile.Exists(storage, path)
        )
        {
            path = ImageNames.OtherOfPair(storage, path, ".hdr")
                ?? throw new InputException(
                    path,
                    "this is an .img file without its .hdr file",
                    "Put the .hdr file of the same name beside it."
                );
        }
        ImageHeader header = DataStream.Guarded(path, () => ReadHeader(storage, path));
        SampleReader.CheckLength(storage, header);
        if (SampleReader.SurplusVolumes(storage, header) > 0)
            header = header with
            {
                Warnings = [.. header.Warnings, "it holds more data than its header's size and type describe"],
            };
        return new(storage, path, header);
    }

    /// <summary>
    /// Prepares a range of slices of every volume for reading. An uncompressed file is read in place. Any other is
    /// streamed once, and the slices are kept in their stored type, in pooled memory or a scratch file, until they are
    /// disposed.
    /// </summary>
    public Samples Load(SliceRange slices, bool toScratch = false)
    {
        int planeBytes = Grid.Shape.SliceVoxels * BytesPerSample;
        if (!MustUnpack)
        {
            var inPlace = new FilePlanes(storage, Header.Data.Path, Header.Data.Start + Header.Data.Skip, planeBytes);
            return new(Header, new(0, Grid.Shape.Depth), inPlace);
        }
        return new(
            Header,
            slices,
            DataStream.Guarded(Header.Data.Path, () => Unpacker.Unpack(storage, Header, slices, toScratch))
        );
    }

    /// <summary>Reads the whole file without keeping it, to check its integrity.</summary>
    public void Verify() => Load(default).Dispose();

    /// <summary>The whole image as floats, one channel per volume.</summary>
    public Volume ReadAll()
    {
        using Samples samples = Load(new(0, Grid.Shape.Depth));
        var all = new Volume(Grid.Shape, Volumes);
        for (int volume = 0; volume < Volumes; volume++)
        {
            for (int z = 0; z < Grid.Shape.Depth; z++)
                samples.Read(volume, z, all[z][volume]);
        }
        return all;
    }

    /// <summary>Whether these bytes start a DICOM file, whose signature follows a 128-byte preamble.</summary>
    public static bool IsDicom(ReadOnlySpan<byte> start) => start.Length > 128 && start[128..].StartsWith("DICM"u8);

    private static ImageHeader ReadHeader(IStorage storage, string path)
    {
        Codec codec = DataStream.Sniff(storage, path);
        byte[] start = DataStream.Start(storage, path, codec, NiftiHeader.Size2);
        if (NiftiHeader.Starts(start))
            return NiftiHeader.Read(storage, path, start, codec);

        using var stream = new BufferedStream(
            DataStream.Open(storage, path, codec == Codec.Gzip ? Codec.PaddedGzip : codec)
        );
        if (start.AsSpan().StartsWith("mrtrix image"u8))
            return MrtrixHeader.Read(path, stream, codec);
        if (start.AsSpan().StartsWith("NRRD"u8) && codec == Codec.None)
            return NrrdHeader.Read(storage, path, stream);
        throw NoImage(path, start);
    }

    private static InputException NoImage(string path, ReadOnlySpan<byte> start) =>
        start switch
        {
            [0x1F, 0x8B, ..] => new(path, "it has been compressed twice", "Unpack it once with gunzip."),
            _ when start.StartsWith("NRRD"u8) => new(
                path,
                "it is a NRRD file that was compressed as a whole",
                "Unpack it with gunzip."
            ),
            _ when IsDicom(start) => new(path, "this is a DICOM file", "Convert the series with dcm2niix."),
            _ when start.StartsWith("version https://git-lfs"u8) => new(
                path,
                "this is a Git LFS pointer, not the image",
                "Run `git lfs pull`."
            ),
            _ when start.StartsWith("/annex/objects/"u8) => new(
                path,
                "this is a git-annex pointer, not the image",
                "Run `datalad get` on it."
            ),
            _ => new(
                path,
                "it is not a NIfTI, MRtrix or NRRD image",
                "Check that this is the right file, and that it was copied completely."
            ),
        };
}
