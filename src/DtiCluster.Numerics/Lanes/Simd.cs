using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace DtiCluster.Numerics.Lanes;

/// <summary>Work that is written once for any width of vector.</summary>
internal interface ILaneKernel
{
    void Run<T>() where T : struct, ILanes<T>;
}

/// <summary>The one place that chooses a vector width.</summary>
internal static class Simd
{
    public const int MostLanes = 16;

    public static int Lanes => Avx512F.IsSupported ? WideLanes.Count : PortableLanes.Count;

    /// <summary>Runs a kernel at the widest width that this processor has, and returns it with whatever it gathered.</summary>
    public static TKernel Run<TKernel>(TKernel kernel) where TKernel : ILaneKernel, allows ref struct
    {
        if (Avx512F.IsSupported)
            kernel.Run<WideLanes>();
        else
            kernel.Run<PortableLanes>();
        return kernel;
    }

    /// <summary>Where in an array the first cache line starts. It stays so only if the array is pinned, and matters only for speed.</summary>
    public static int FirstAligned(float[] array) =>
        (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (MostLanes * sizeof(float) - 1)) / sizeof(float);
}
