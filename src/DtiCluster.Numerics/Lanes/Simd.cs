using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace DtiCluster.Numerics.Lanes;

/// <summary>A computation that is written once for every vector width.</summary>
internal interface ILaneKernel
{
    void Run<T>()
        where T : struct, ILanes<T>;
}

/// <summary>Chooses the vector width for all kernels.</summary>
internal static class Simd
{
    public const int MaxLanes = 16;

    // With the variable set, the runtime emulates sixteen lanes, so that the tests of that width run on any processor.
    private static readonly bool Wide =
        Avx512F.IsSupported || Environment.GetEnvironmentVariable("DTICLUSTER_EMULATE_AVX512") == "1";

    public static int Lanes => Wide ? WideLanes.Count : PortableLanes.Count;

    /// <summary>
    /// Runs a kernel at the largest width that the processor supports, and returns it with any results it accumulated.
    /// </summary>
    public static TKernel Run<TKernel>(TKernel kernel)
        where TKernel : ILaneKernel, allows ref struct
    {
        if (Wide)
            kernel.Run<WideLanes>();
        else
            kernel.Run<PortableLanes>();
        return kernel;
    }

    /// <summary>
    /// The index at which the first cache line of an array starts. It stays valid only while the array is pinned, and
    /// affects only speed.
    /// </summary>
    public static int FirstAligned(float[] array) =>
        (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (MaxLanes * sizeof(float) - 1)) / sizeof(float);
}
