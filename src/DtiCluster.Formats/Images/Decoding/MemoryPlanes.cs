using System.Collections.Concurrent;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>
/// Planes in fixed-size blocks that are reused between scans, because allocating fresh pages costs as much as filling
/// them. A block is allocated only when data arrive, so a header that overstates the image size allocates nothing.
/// </summary>
internal sealed class MemoryPlanes(int planeBytes) : IPlanes
{
    private const int BlockBytes = 4 << 20;
    private const int IdleBlocks = 48;
    private static readonly ConcurrentQueue<byte[]> Idle = new();

    private readonly int planesPerBlock = Math.Max(1, BlockBytes / planeBytes);
    private readonly List<byte[]> blocks = [];
    private long count;

    public int PlaneBytes => planeBytes;

    /// <summary>Returns the memory for one more plane.</summary>
    public Memory<byte> Append()
    {
        (int block, int used) = Locate(count++);
        if (block == blocks.Count)
        {
            bool pooled = planeBytes <= BlockBytes;
            blocks.Add(
                pooled && Idle.TryDequeue(out byte[]? idle)
                    ? idle
                    : GC.AllocateUninitializedArray<byte>(pooled ? BlockBytes : planeBytes)
            );
        }
        return blocks[block].AsMemory(used * planeBytes, planeBytes);
    }

    /// <summary>Discards the planes but keeps their memory.</summary>
    public void Rewind() => count = 0;

    public ReadOnlySpan<byte> Get(long index, ref byte[]? rented)
    {
        (int block, int plane) = Locate(index);
        return blocks[block].AsSpan(plane * planeBytes, planeBytes);
    }

    public void Dispose()
    {
        foreach (byte[] block in blocks)
        {
            if (block.Length == BlockBytes && Idle.Count < IdleBlocks)
                Idle.Enqueue(block);
        }
        blocks.Clear();
    }

    private (int Block, int Plane) Locate(long index) => ((int)(index / planesPerBlock), (int)(index % planesPerBlock));
}
