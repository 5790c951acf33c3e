using System.Buffers;
using System.Runtime.InteropServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>Working memory for a kernel: so many vectors, of any content, borrowed until disposed.</summary>
internal readonly ref struct LaneScratch<T>
    where T : struct, ILanes<T>
{
    private readonly float[] borrowed;

    public LaneScratch(int vectors)
    {
        borrowed = ArrayPool<float>.Shared.Rent(vectors * T.Count + Simd.MostLanes);
        All = MemoryMarshal.Cast<float, T>(borrowed.AsSpan(Simd.FirstAligned(borrowed), vectors * T.Count));
    }

    public Span<T> All { get; }

    public void Dispose() => ArrayPool<float>.Shared.Return(borrowed);
}
