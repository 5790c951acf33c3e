using System.Buffers.Binary;
using System.IO.Hashing;
using ICSharpCode.SharpZipLib.Zip.Compression;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// Reads gzip members (RFC 1952) separated by zero padding, as left by tapes and block devices. GZipStream stops at the
/// first zero and does not report its position.
/// </summary>
internal sealed class PaddedGzipStream(Stream packed) : UnpackingStream(packed)
{
    private const int HasHeaderCrc = 2;
    private const int HasExtra = 4;
    private const int HasName = 8;
    private const int HasComment = 16;

    private readonly byte[] input = new byte[1 << 16];
    private readonly Inflater inflater = new(noHeader: true);
    private readonly Crc32 crc = new();
    private bool inMember;

    protected override int Unpack(byte[] buffer, int offset, int count)
    {
        while (count > 0 && (inMember || StartMember()))
        {
            if (inflater.Inflate(buffer, offset, count) is > 0 and var read)
            {
                crc.Append(buffer.AsSpan(offset, read));
                return read;
            }

            if (inflater.IsFinished)
                EndMember();
            else if (inflater.IsNeedingInput && Packed.Read(input) is > 0 and var filled)
                inflater.SetInput(input, 0, filled);
            else
                throw new InvalidDataException("A gzip member is cut short.");
        }

        return 0;
    }

    /// <returns>False if no member follows.</returns>
    private bool StartMember()
    {
        int first;
        do first = Packed.ReadByte();
        while (first == 0);
        if (first != 0x1F || Packed.ReadByte() != 0x8B)
            return false;

        // These eight bytes are the method, the flags, the time, and two bytes that are not needed here.
        int flags = Next(8)[1];
        if ((flags & HasExtra) != 0)
            Next(BinaryPrimitives.ReadUInt16LittleEndian(Next(2)));
        for (int texts = int.PopCount(flags & (HasName | HasComment)); texts > 0; )
            texts -= Packed.ReadByte() <= 0 ? 1 : 0;
        if ((flags & HasHeaderCrc) != 0)
            Next(2);
        inflater.Reset();
        return inMember = true;
    }

    private void EndMember()
    {
        inMember = false;
        Packed.Position -= inflater.RemainingInput;
        if (BinaryPrimitives.ReadUInt32LittleEndian(Next(8)) != crc.GetCurrentHashAsUInt32())
            throw new InvalidDataException("A gzip member has the wrong checksum.");
        crc.Reset();
    }

    private byte[] Next(int count)
    {
        byte[] bytes = new byte[count];
        Packed.ReadExactly(bytes);
        return bytes;
    }
}
