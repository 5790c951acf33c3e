using System.Buffers;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Planes in a scratch file, for an image that is too large for memory.</summary>
internal sealed class ScratchPlanes(int planeBytes) : IPlanes
{
    private readonly ScratchFile file = new();
    private long count;

    public void Append(ReadOnlySpan<byte> plane) => file.Write(count++ * planeBytes, plane);

    public ReadOnlySpan<byte> Get(long index, ref byte[]? rented)
    {
        rented = ArrayPool<byte>.Shared.Rent(planeBytes);
        file.Read(index * planeBytes, rented.AsSpan(0, planeBytes));
        return rented.AsSpan(0, planeBytes);
    }

    public void Dispose() => file.Dispose();
}
