using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// What a permutation test needs of one vector of voxels: the residuals of the nuisance model, with orthonormal
/// components. It is a view, and the vectors of a chunk of voxels lie one after another.
/// </summary>
internal readonly ref struct VoxelResiduals<T>
    where T : struct, ILanes<T>
{
    private readonly Span<T> all;

    public VoxelResiduals(Span<float> chunk, int vector, int values)
    {
        int length = VoxelModel.FloatsPerVoxel(values);
        all = MemoryMarshal.Cast<float, T>(chunk).Slice(vector * length, length);
    }

    /// <summary>Each component's rows in turn. NaN where a row lacks the voxel.</summary>
    public Span<T> Values => all[..^2];

    /// <summary>0 where the rows that have the voxel do not determine the model.</summary>
    public ref T DegreesOfFreedom => ref all[^2];

    /// <summary>All bits are set where some row lacks the voxel.</summary>
    public ref T HasGaps => ref all[^1];
}
