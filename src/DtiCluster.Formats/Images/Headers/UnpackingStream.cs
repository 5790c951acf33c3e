using ICSharpCode.SharpZipLib;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>A forward-only stream that decompresses another stream.</summary>
internal abstract class UnpackingStream(Stream packed) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    protected Stream Packed { get; } = new BufferedStream(packed);

    /// <summary>
    /// Reads data, converting SharpZipLib's various exceptions for corrupt input to the one that GZipStream throws.
    /// </summary>
    public sealed override int Read(byte[] buffer, int offset, int count)
    {
        try
        {
            return Unpack(buffer, offset, count);
        }
        catch (Exception fault)
            when (fault
                    is SharpZipBaseException
                        or IndexOutOfRangeException
                        or ArgumentException
                        or NullReferenceException
            )
        {
            throw new InvalidDataException(fault.Message, fault);
        }
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected abstract int Unpack(byte[] buffer, int offset, int count);

    protected override void Dispose(bool disposing)
    {
        Packed.Dispose();
        base.Dispose(disposing);
    }
}
