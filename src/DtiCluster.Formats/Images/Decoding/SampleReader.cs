using System.Buffers;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Reads an image's samples sequentially, in any encoding.</summary>
internal sealed class SampleReader(ImageHeader header, Stream stream) : IDisposable
{
    private const int ScratchBytes = 1 << 19;
    private int bits;
    private int bitsLeft;

    /// <summary>
    /// Rejects a header that declares more data than its file can hold, before any memory is allocated.
    /// </summary>
    public static void CheckLength(IStorage storage, ImageHeader header)
    {
        // Deflate compresses by at most 1032 to 1, and bzip2 exceeds a million to 1 only on a blank image.
        StoredData data = header.Data;
        long length = InputFile.Require(storage, data.Path);
        long promised = Math.Max(data.Skip, 0) + StoredBytes(header);
        double capacity =
            (length - data.Start)
            * data.Codec switch
            {
                Codec.Gzip => 1032.0,
                Codec.Bzip2 => 1e6,
                _ => 1,
            };
        if (promised > capacity)
        {
            throw new InputException(
                data.Path,
                $"it is truncated: the header declares {header.Grid.Shape}×{header.Volumes} values, too many for its {length:N0} bytes",
                DataStream.CopyAgain
            );
        }
        if (
            (long)header.Grid.Shape.SliceVoxels * header.Interleaving.Volumes * header.Type.Bytes()
            > Limits.StoredSliceBytes
        )
        {
            throw new InputException(
                data.Path,
                $"one slice of all its volumes exceeds the limit of {Limits.StoredSliceBytes:N0} bytes",
                "Convert it to NIfTI."
            );
        }
    }

    /// <summary>The number of whole volumes in an uncompressed file beyond those that its header declares.</summary>
    public static long SurplusVolumes(IStorage storage, ImageHeader header) =>
        header.Data is { Codec: Codec.None, Packing: Packing.Binary, Skip: >= 0 } data
            ? (InputFile.Require(storage, data.Path) - data.Start - data.Skip) / (StoredBytes(header) / header.Volumes)
                - header.Volumes
            : 0;

    public static SampleReader Open(IStorage storage, ImageHeader header)
    {
        StoredData data = header.Data;
        Stream stream = DataStream.Open(storage, data.Path, data.Codec, data.Start);
        try
        {
            long skip = data.Skip == StoredData.AtEnd ? UnpackedLength(storage, data) - StoredBytes(header) : data.Skip;
            if (skip < 0 || Discard(stream, skip) < skip)
                throw new EndOfStreamException();
            return new(header, data.Packing == Packing.Binary ? stream : new BufferedStream(stream));
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Copies the samples to the sink. A compressed file is read to its end, so that its checksum is verified.
    /// </summary>
    public void CopyTo(SliceSink sink)
    {
        while (header.Data.Packing != Packing.Binary && !sink.IsComplete)
        {
            if (header.Data.Packing == Packing.Bits)
                sink.Write([NextBit()]);
            else
                sink.Write(MemoryMarshal.AsBytes([NextNumber()]));
        }

        stream.CopyTo(sink, ScratchBytes);
    }

    public void Dispose() => stream.Dispose();

    /// <summary>The minimum size of the samples before compression.</summary>
    private static long StoredBytes(ImageHeader header)
    {
        long samples = header.Grid.Shape.Voxels * header.Volumes;
        return header.Data.Packing switch
        {
            Packing.Bits => (samples + 7) / 8,
            Packing.Text => 2 * samples - 1,
            _ => samples * header.Type.Bytes(),
        };
    }

    private static long UnpackedLength(IStorage storage, StoredData data)
    {
        using Stream stream = DataStream.Open(storage, data.Path, data.Codec, data.Start);
        return Discard(stream, long.MaxValue);
    }

    /// <summary>Skips up to the given number of bytes, and returns how many were skipped.</summary>
    private static long Discard(Stream stream, long bytes)
    {
        byte[] scratch = ArrayPool<byte>.Shared.Rent(ScratchBytes);
        long done = 0;
        while (done < bytes && stream.Read(scratch, 0, (int)Math.Min(bytes - done, ScratchBytes)) is > 0 and var read)
            done += read;
        ArrayPool<byte>.Shared.Return(scratch);
        return done;
    }

    /// <summary>Reads one bit. MRtrix packs eight voxels into a byte, with the first in the highest bit.</summary>
    private byte NextBit()
    {
        if (bitsLeft == 0)
        {
            bits = stream.ReadByte();
            bitsLeft = 8;
        }
        return bits >= 0 ? (byte)((bits >> --bitsLeft) & 1) : throw new EndOfStreamException();
    }

    private double NextNumber()
    {
        Span<char> word = stackalloc char[64];
        int length = 0;
        while (length < word.Length && stream.ReadByte() is >= 0 and var next)
        {
            if (next is > ' ' and not ',')
                word[length++] = (char)next;
            else if (length > 0)
                break;
        }
        if (length == 0)
            throw new EndOfStreamException();
        return (length < word.Length ? NumberTable.Number(word[..length]) : null)
            ?? throw new InputException(
                header.Data.Path,
                $"{Prose.Quote(new(word[..length]))} among its voxel values is not a number",
                HeaderChecks.ConvertAgain
            );
    }
}
