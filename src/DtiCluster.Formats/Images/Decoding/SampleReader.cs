using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Storage;
using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>An image's samples from first to last, in this machine's byte order, however the file packs them.</summary>
internal sealed class SampleReader(ImageHeader header, Stream stream) : IDisposable
{
    private const int ScratchBytes = 1 << 18;
    private int bits;
    private int bitsLeft;

    /// <summary>Refuses a header that promises more than its file can hold, before anything is allocated for it.</summary>
    public static void CheckLength(IStorage storage, ImageHeader header)
    {
        // Deflate cannot shrink anything by more than 1032 to 1, and bzip2 passes a million to 1 only on a blank image.
        StoredData data = header.Data;
        long length = InputFile.Require(storage, data.Path), promised = Math.Max(data.Skip, 0) + StoredBytes(header);
        double capacity = (length - data.Start) * data.Codec switch { Codec.Gzip => 1032.0, Codec.Bzip2 => 1e6, _ => 1 };
        if (promised > capacity)
        {
            throw new InputException(
                data.Path,
                $"it is truncated: the header promises {header.Grid.Shape}×{header.Volumes} values, too many for its {length:N0} bytes",
                DataStream.CopyAgain);
        }
        if ((long)header.Grid.Shape.SliceVoxels * header.Interleaving.Volumes * header.Type.Bytes() > Limits.StoredSliceBytes)
        {
            throw new InputException(
                data.Path, $"one slice of all its volumes is past the limit of {Limits.StoredSliceBytes:N0} bytes", "Convert it to NIfTI.");
        }
    }

    /// <summary>For a plain file: how many whole volumes lie beyond those that its header counts.</summary>
    public static long SurplusVolumes(IStorage storage, ImageHeader header) =>
        header.Data is { Codec: Codec.None, Packing: Packing.Binary, Skip: >= 0 } data
            ? (InputFile.Require(storage, data.Path) - data.Start - data.Skip) / (StoredBytes(header) / header.Volumes) - header.Volumes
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

    public void Read(Span<byte> samples)
    {
        if (header.Data.Packing == Packing.Bits)
        {
            foreach (ref byte sample in samples)
                sample = NextBit();
        }
        else if (header.Data.Packing == Packing.Text)
        {
            foreach (ref double sample in MemoryMarshal.Cast<byte, double>(samples))
                sample = NextNumber();
        }
        else
        {
            stream.ReadExactly(samples);
            if (header.Data.BigEndian)
                Swap(samples, header.Type.Bytes());
        }
    }

    public void Skip(long bytes)
    {
        byte[] scratch = ArrayPool<byte>.Shared.Rent(ScratchBytes);
        for (; bytes > 0; bytes -= ScratchBytes)
            Read(scratch.AsSpan(0, (int)Math.Min(bytes, ScratchBytes)));
        ArrayPool<byte>.Shared.Return(scratch);
    }

    /// <summary>Reads on to the end, where the checksum is. NIfTI files may be padded; in NRRD a surplus means a wrong header.</summary>
    public void Finish()
    {
        if (header.Data.Codec == Codec.None)
            return;
        if (header.Format != ImageFormat.Nrrd)
            Discard(stream, long.MaxValue);
        else if (Discard(stream, 1) > 0)
        {
            throw new InputException(
                header.Data.Path, "it holds more data than its header describes", "Check the header's type, sizes and byte skip.");
        }
    }

    public void Dispose() => stream.Dispose();

    /// <summary>The least that the samples can take before compression.</summary>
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

    /// <summary>Passes over up to so many bytes, and says how many there were.</summary>
    private static long Discard(Stream stream, long bytes)
    {
        byte[] scratch = ArrayPool<byte>.Shared.Rent(ScratchBytes);
        long done = 0;
        while (done < bytes && stream.Read(scratch, 0, (int)Math.Min(bytes - done, ScratchBytes)) is > 0 and var read)
            done += read;
        ArrayPool<byte>.Shared.Return(scratch);
        return done;
    }

    private static void Swap(Span<byte> samples, int size)
    {
        if (size == 2)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(samples), MemoryMarshal.Cast<byte, short>(samples));
        else if (size == 4)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(samples), MemoryMarshal.Cast<byte, int>(samples));
        else if (size == 8)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(samples), MemoryMarshal.Cast<byte, long>(samples));
    }

    /// <summary>MRtrix packs eight voxels into a byte, the first in the highest bit.</summary>
    private byte NextBit()
    {
        if (bitsLeft == 0)
            (bits, bitsLeft) = (stream.ReadByte(), 8);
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
        return (length < word.Length ? NumberTable.Number(word[..length]) : null) ?? throw new InputException(
            header.Data.Path, $"{Prose.Quote(new(word[..length]))} among its voxels is not a number", HeaderChecks.ConvertAgain);
    }
}
