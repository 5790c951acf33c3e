using System.IO.Hashing;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Coefficients;

/// <summary>
/// A little-endian file of the kept biquaternion Fourier coefficients of a tensor field. It holds the signature, the
/// version, the header, the block lengths, a CRC-32 of all these, and one block per slice. Each slice can be read
/// independently.
/// </summary>
internal sealed class CoefficientFile
{
    public const string Extension = ".dtiq";
    public const int Version = 1;

    private const int LeadBytes = 8 + sizeof(int) + CoefficientHeader.Bytes;

    private readonly IStorage storage;
    private readonly long[] starts;

    private CoefficientFile(IStorage storage, string path, CoefficientHeader header, long[] starts)
    {
        this.storage = storage;
        Path = path;
        Header = header;
        this.starts = starts;
    }

    public string Path { get; }

    public CoefficientHeader Header { get; }

    // The file signature. As in PNG, the last four bytes detect a transfer that changed line endings.
    private static ReadOnlySpan<byte> Magic => "DTIQ\r\n\u001a\n"u8;

    public static bool IsNamedSo(string path) => path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The size of a file, given the total size of its blocks.</summary>
    public static long Length(int depth, long blockBytes) => LeadBytes + sizeof(int) * (depth + 1) + blockBytes;

    /// <summary>Reads and checks everything but the blocks.</summary>
    public static CoefficientFile Open(IStorage storage, string path)
    {
        using Stream stream = InputFile.Open(storage, path);
        using var reader = new BinaryReader(stream);
        if (!Magic.SequenceEqual(reader.ReadBytes(Magic.Length)))
            throw new InputException(
                path,
                "it does not start with the signature of a compressed tensor file",
                $"Give a {Extension} file that the compress step wrote."
            );
        try
        {
            int version = reader.ReadInt32();
            if (version != Version)
                throw new InputException(
                    path,
                    $"it has format version {version}, and this program reads version {Version}",
                    "Use a newer DtiCluster."
                );
            var header = CoefficientHeader.Read(path, reader);
            return new(storage, path, header, ReadStarts(path, reader, header));
        }
        catch (EndOfStreamException)
        {
            throw Damaged(path, "it ends within its header");
        }
    }

    public static void Write(Stream stream, CoefficientHeader header, IReadOnlyList<byte[]> blocks)
    {
        using var preamble = new MemoryStream();
        using var writer = new BinaryWriter(preamble);
        writer.Write(Magic);
        writer.Write(Version);
        header.Write(writer);
        foreach (byte[] block in blocks)
            writer.Write(block.Length);
        writer.Write(Crc32.HashToUInt32(preamble.ToArray()));
        preamble.WriteTo(stream);
        foreach (byte[] block in blocks)
            stream.Write(block);
    }

    public static InputException Damaged(string path, string how) =>
        new(path, $"the file is damaged: {how}", "Copy it again, or compress the tensors again.");

    /// <summary>Reads slice z into two zeroed slices: eight channels of coefficients, and the mask.</summary>
    public void Read(int z, Slice spectrum, Slice mask)
    {
        using Stream stream = InputFile.Open(storage, Path);
        byte[] block = new byte[starts[z + 1] - starts[z]];
        stream.Position = starts[z];
        stream.ReadExactly(block);
        if (!CoefficientBlock.TryDecode(block, Header.Quantum, spectrum, mask))
            throw Damaged(Path, $"slice {z} cannot be decoded");
    }

    /// <summary>Reads the offset of each block, followed by the end of the last one.</summary>
    private static long[] ReadStarts(string path, BinaryReader reader, CoefficientHeader header)
    {
        Stream stream = reader.BaseStream;
        int[] lengths = [.. Enumerable.Range(0, header.Grid.Shape.Depth).Select(_ => reader.ReadInt32())];
        int checkedBytes = (int)stream.Position;
        stream.Position = 0;
        if (Crc32.HashToUInt32(reader.ReadBytes(checkedBytes)) != reader.ReadUInt32())
            throw Damaged(path, "its header fails its checksum");
        if (
            lengths.Any(length =>
                length < CoefficientBlock.MinBytes(header.Grid.Shape.SliceVoxels) || length > Limits.StoredSliceBytes
            )
        )
            throw Damaged(path, $"its block lengths are impossible for {header.Grid.Shape} voxels");

        long end = stream.Position;
        long[] starts = [end, .. lengths.Select(length => end += length)];
        return end == stream.Length
            ? starts
            : throw Damaged(path, $"it has {stream.Length:N0} bytes, but its header declares {end:N0}");
    }
}
