using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// Reuses the arrays of freed fields. A cohort requests the same few sizes repeatedly, and allocating fresh pages costs
/// more than most kernels do.
/// </summary>
internal static class SlicePool
{
    private const long MaxIdleBytes = 192 << 20;

    private static readonly Dictionary<int, Stack<float[]>> Idle = [];
    private static readonly Lock PoolLock = new();
    private static long idleBytes;

    /// <summary>Rents uninitialised memory for the given number of floats, aligned to a cache line.</summary>
    public static ArraySegment<float> Rent(int floats)
    {
        int length = floats + Simd.MaxLanes;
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
            overflowed = idleBytes > MaxIdleBytes;
            if (overflowed)
            {
                Idle.Clear();
                idleBytes = 0;
            }
        }

        // Collect now: the garbage collector would let several times this amount accumulate, beyond the memory budget.
        if (overflowed)
            GC.Collect();
    }
}
