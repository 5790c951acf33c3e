using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Volumes;

/// <summary>A per-voxel computation, applied to a vector of voxels at a time.</summary>
internal interface IVoxelKernel
{
    void Apply<T>(in Voxels<T> at)
        where T : struct, ILanes<T>;
}

/// <summary>
/// Applies a kernel within a slice's mask. Vectors entirely outside the mask are skipped, so results must be zeroed
/// beforehand.
/// </summary>
internal static class Voxelwise
{
    /// <returns>The kernel, including any state that it accumulated.</returns>
    public static TKernel Apply<TKernel>(Slice mask, TKernel kernel)
        where TKernel : struct, IVoxelKernel => Simd.Run(new Walk<TKernel>(mask, kernel)).Kernel;

    private struct Walk<TKernel>(Slice mask, TKernel kernel) : ILaneKernel
        where TKernel : struct, IVoxelKernel
    {
        public TKernel Kernel = kernel;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < mask.Voxels; first += T.Count)
            {
                T inside = mask.Load<T>(0, first) > 0f;
                if (T.Any(inside))
                    Kernel.Apply(new Voxels<T>(first, inside));
            }
        }
    }
}

/// <summary>A vector of consecutive voxels. Values written to voxels outside the mask are replaced with zero.</summary>
internal readonly struct Voxels<T>(int first, T inside)
    where T : struct, ILanes<T>
{
    /// <summary>Creates a vector in which every voxel counts as inside, including those in a plane's padding.</summary>
    public static Voxels<T> All(int first) => new(first, (T)0f < 1f);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Read(Slice slice, int channel = 0) => slice.Load<T>(channel, first);

    public Vector3<T> ReadVector(Slice slice) => new(Read(slice, 0), Read(slice, 1), Read(slice, 2));

    public Symmetric3<T> ReadTensor(Slice slice) =>
        new(Read(slice, 0), Read(slice, 1), Read(slice, 2), Read(slice, 3), Read(slice, 4), Read(slice, 5));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(Slice slice, int channel, T value) => slice.Store(channel, first, inside & value);

    public void Write(Slice slice, int firstChannel, in Vector3<T> vector)
    {
        Write(slice, firstChannel, vector.X);
        Write(slice, firstChannel + 1, vector.Y);
        Write(slice, firstChannel + 2, vector.Z);
    }

    public void Write(Slice slice, in Symmetric3<T> tensor)
    {
        Write(slice, 0, new Vector3<T>(tensor.XX, tensor.XY, tensor.XZ));
        Write(slice, 3, new Vector3<T>(tensor.YY, tensor.YZ, tensor.ZZ));
    }

    /// <summary>Sums a value over the voxels inside the mask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Sum(T value) => T.Sum(inside & value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Count(T where) => (int)Sum(where & 1f);
}
