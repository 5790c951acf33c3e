using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace DtiCluster.Numerics.Lanes;

/// <summary>Work that is written once for any width of vector.</summary>
internal interface ILaneKernel
{
    void Run<T>()
        where T : struct, ILanes<T>;
}

/// <summary>The one place that chooses a vector width.</summary>
internal static class Simd
{
    public const int MostLanes = 16;

    // With the variable set, the runtime emulates sixteen lanes, so that the tests of that width run on any processor.
    private static readonly bool Wide =
        Avx512F.IsSupported || Environment.GetEnvironmentVariable("DTICLUSTER_EMULATE_AVX512") == "1";

    public static int Lanes => Wide ? WideLanes.Count : PortableLanes.Count;

    /// <summary>
    /// Runs a kernel at the widest width that this processor has, and returns it with whatever it gathered.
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
    /// Where in an array the first cache line starts. It stays so only if the array is pinned, and matters only for
    /// speed.
    /// </summary>
    public static int FirstAligned(float[] array) =>
        (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & (MostLanes * sizeof(float) - 1)) / sizeof(float);
}
