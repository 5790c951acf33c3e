using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// Keeps the arrays of finished fields for the next ones. A cohort asks for the same few sizes again and again, and
/// fresh pages cost more than most kernels do.
/// </summary>
internal static class SlicePool
{
    private const long MostIdleBytes = 192 << 20;

    private static readonly Dictionary<int, Stack<float[]>> Idle = [];
    private static readonly Lock PoolLock = new();
    private static long idleBytes;

    /// <summary>At least that many floats, of any content, starting on a cache line.</summary>
    public static ArraySegment<float> Rent(int floats)
    {
        int length = floats + Simd.MostLanes;
        float[]? array = null;
        lock (PoolLock)
        {
            if (Idle.TryGetValue(length, out Stack<float[]>? arrays) && arrays.TryPop(out array))
                idleBytes -= sizeof(float) * (long)length;
        }

        array ??= GC.AllocateUninitializedArray<float>(length, pinned: true);
        return new(array, Simd.FirstAligned(array), floats);
    }

    public static void Return(float[] array)
    {
        bool overflowed;
        lock (PoolLock)
        {
            if (!Idle.TryGetValue(array.Length, out Stack<float[]>? arrays))
                Idle[array.Length] = arrays = new();
            arrays.Push(array);
            idleBytes += sizeof(float) * (long)array.Length;
            overflowed = idleBytes > MostIdleBytes;
            if (overflowed)
            {
                Idle.Clear();
                idleBytes = 0;
            }
        }

        // The collector would let several times as much pile up, and the memory budget has promised it to others.
        if (overflowed)
            GC.Collect();
    }
}
