using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.BZip2;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>
/// Unpacks bzip2, and reports damage as the gzip streams do: the library has many kinds of exception for it.
/// </summary>
internal sealed class Bzip2Stream(Stream packed) : Stream
{
    // It starts to unpack when it is made.
    private BZip2InputStream? plain;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        try
        {
            plain ??= new(new BufferedStream(packed));
            return plain.Read(buffer, offset, count);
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

    protected override void Dispose(bool disposing)
    {
        plain?.Dispose();
        packed.Dispose();
        base.Dispose(disposing);
    }
}
