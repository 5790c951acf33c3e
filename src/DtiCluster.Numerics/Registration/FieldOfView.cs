using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>The region that a scan has measured. Whether there is brain outside it is unknown.</summary>
internal static class FieldOfView
{
    /// <summary>
    /// The coverage of a point: 1 between the centres of the outermost voxels, ½ on the volume's boundary, and 0 from
    /// one voxel beyond those centres.
    /// </summary>
    public static T Coverage<T>(Shape shape, in Vector3<T> voxel)
        where T : struct, ILanes<T> =>
        Along(voxel.X, shape.Width) * Along(voxel.Y, shape.Height) * Along(voxel.Z, shape.Depth);

    /// <summary>
    /// Adds 1 to the count of each voxel in slice z whose displaced point lies in the scan's field of view.
    /// </summary>
    public static void Count(Grid scan, Grid grid, Slice displacements, int z, Slice count) =>
        Simd.Run(new Counting(scan, grid, displacements, z, count));

    private static T Along<T>(T index, int size)
        where T : struct, ILanes<T> => LaneMath.Clamp(T.Min(index + 1f, size - index), 0, 1);

    private readonly struct Counting(Grid scan, Grid grid, Slice displacements, int z, Slice count) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            var toWorld = new Affine<T>(grid.ToWorld);
            var toVoxels = new Affine<T>(scan.ToWorld.Inverse);
            for (int first = 0; first < count.Voxels; first += T.Count)
            {
                Vector3<T> index = VoxelIndices.Of<T>(count, first, z);
                var at = new Voxels<T>(first, index.Y < count.Height);
                Vector3<T> voxel = toVoxels.Apply(toWorld.Apply(index) + at.ReadVector(displacements));
                at.Write(count, 0, at.Read(count) + ((Coverage(scan.Shape, voxel) > 0.5f) & 1f));
            }
        }
    }
}
