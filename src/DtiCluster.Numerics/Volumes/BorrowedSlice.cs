using System.Buffers;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Volumes;

/// <summary>A zeroed temporary slice, rented from the array pool until it is disposed.</summary>
internal readonly struct BorrowedSlice : IDisposable
{
    private readonly float[] borrowed;

    public BorrowedSlice(int width, int height, int channels)
    {
        borrowed = ArrayPool<float>.Shared.Rent(Slice.Floats(width, height, channels) + Simd.MaxLanes);
        Slice = new(width, height, channels, new ArraySegment<float>(borrowed)[Simd.FirstAligned(borrowed)..]);
        Slice.All.Clear();
    }

    public Slice Slice { get; }

    public void Dispose() => ArrayPool<float>.Shared.Return(borrowed);
}
