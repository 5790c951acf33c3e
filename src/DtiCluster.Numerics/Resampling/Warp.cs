using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

/// <summary>
/// The map p → p + u(p) of world points. As in ITK, u is trilinear, and 0 beyond the voxels of its grid.
/// </summary>
/// <param name="displacements">
/// Three channels, which <paramref name="toWorld"/> converts to u in world axes and mm.
/// </param>
internal sealed class Warp(Grid grid, IVolume displacements, Matrix3 toWorld)
{
    private readonly Affine toVoxels = grid.ToWorld.Inverse;

    public IVolume Displacements => displacements;

    /// <param name="sampler">A sampler of <see cref="Displacements"/>.</param>
    public Vector3<T> Move<T>(in Trilinear<T> sampler, in Vector3<T> point)
        where T : struct, ILanes<T>
    {
        Vector3<T> voxel = toVoxels * point;
        return point + (Covers(voxel) & 1f) * At(sampler, Clamped(voxel));
    }

    /// <summary>
    /// The Jacobian of the map, by central differences, or one-sided differences at the boundary of the grid.
    /// </summary>
    public Matrix3<T> Jacobian<T>(in Trilinear<T> sampler, in Vector3<T> point)
        where T : struct, ILanes<T>
    {
        Vector3<T> voxel = toVoxels * point;
        var slopes = new Matrix3<T>(
            Slope(sampler, voxel, new(1f, 0f, 0f)),
            Slope(sampler, voxel, new(0f, 1f, 0f)),
            Slope(sampler, voxel, new(0f, 0f, 1f))
        );
        return (Matrix3<T>.Of(Matrix3.Identity) + slopes * Matrix3<T>.Of(toVoxels.Linear)).OnlyWhere(Covers(voxel));
    }

    private Vector3<T> Slope<T>(in Trilinear<T> sampler, in Vector3<T> voxel, in Vector3<T> axis)
        where T : struct, ILanes<T>
    {
        Vector3<T> ahead = Clamped(voxel + axis);
        Vector3<T> behind = Clamped(voxel - axis);
        return LaneMath.Over(1f, axis.Dot(ahead - behind)) * (At(sampler, ahead) - At(sampler, behind));
    }

    private Vector3<T> At<T>(in Trilinear<T> sampler, in Vector3<T> voxel)
        where T : struct, ILanes<T>
    {
        sampler.MoveTo(voxel);
        return toWorld * new Vector3<T>(sampler[0], sampler[1], sampler[2]);
    }

    private Vector3<T> Clamped<T>(in Vector3<T> voxel)
        where T : struct, ILanes<T> =>
        new(
            LaneMath.Clamp(voxel.X, 0, grid.Shape.Width - 1),
            LaneMath.Clamp(voxel.Y, 0, grid.Shape.Height - 1),
            LaneMath.Clamp(voxel.Z, 0, grid.Shape.Depth - 1)
        );

    private T Covers<T>(in Vector3<T> voxel)
        where T : struct, ILanes<T>
    {
        Vector3<T> beyond = (voxel - Clamped(voxel)).Abs;
        return T.Max(beyond.X, T.Max(beyond.Y, beyond.Z)) <= 0.5f;
    }
}
