using System.Buffers;
using System.Runtime.InteropServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>Uninitialised working memory for a kernel, rented from the shared pool until it is disposed.</summary>
internal readonly ref struct LaneScratch<T>
    where T : struct, ILanes<T>
{
    private readonly float[] borrowed;

    public LaneScratch(int vectors)
    {
        borrowed = ArrayPool<float>.Shared.Rent(vectors * T.Count + Simd.MaxLanes);
        All = MemoryMarshal.Cast<float, T>(borrowed.AsSpan(Simd.FirstAligned(borrowed), vectors * T.Count));
    }

    public Span<T> All { get; }

    /// <summary>Splits the given number of vectors off the start of the memory.</summary>
    public static Span<T> Take(scoped ref Span<T> memory, int vectors)
    {
        Span<T> taken = memory[..vectors];
        memory = memory[vectors..];
        return taken;
    }

    public void Dispose() => ArrayPool<float>.Shared.Return(borrowed);
}
