using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>Converts voxel indices and central differences to world axes, relative to the centre of rotation.</summary>
internal readonly struct GridCoordinates<T>(Grid grid, Vec3 centre)
    where T : struct, ILanes<T>
{
    private readonly Affine<T> toPosition = new(grid.ToWorld with { Offset = grid.ToWorld.Offset - centre });
    private readonly Affine<T> toGradient = new(new(0.5 * grid.ToWorld.Linear.Inverse.Transposed, default));

    /// <summary>The positions of a vector of voxels in slice z, in mm from the centre.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Vector3<T> Position(Slice slice, int first, int z) => toPosition.Apply(VoxelIndices.Of<T>(slice, first, z));

    /// <summary>
    /// The image gradient per mm, from three planes of central differences (next voxel − previous voxel).
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Vector3<T> Gradient(Slice differences, int first) =>
        toGradient.Apply(
            new(differences.Load<T>(0, first), differences.Load<T>(1, first), differences.Load<T>(2, first))
        );
}
