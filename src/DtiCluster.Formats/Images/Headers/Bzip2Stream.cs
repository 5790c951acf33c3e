using ICSharpCode.SharpZipLib.BZip2;

namespace DtiCluster.Formats.Images.Headers;

internal sealed class Bzip2Stream(Stream packed) : UnpackingStream(packed)
{
    // The decompressor, which is created on first use because its constructor starts reading.
    private BZip2InputStream? plain;

    protected override int Unpack(byte[] buffer, int offset, int count) =>
        (plain ??= new(Packed)).Read(buffer, offset, count);

    protected override void Dispose(bool disposing)
    {
        plain?.Dispose();
        base.Dispose(disposing);
    }
}
