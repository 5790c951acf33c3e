using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Neighbourhoods;

/// <summary>
/// The gradient magnitude per mm, over all channels. On log six-vectors it is the biquaternion edge measure (Nand et
/// al., equation 6). Differences are central, one-sided where one neighbour is outside the mask or the volume, and 0
/// where both are.
/// </summary>
internal static class GradientNorm
{
    public static void Compute(IVolume volume, IVolume mask, Vec3 spacing, int z, Slice result)
    {
        using var before = new BorrowedSlice(result.Width, result.Height, volume.Channels + 1);
        using var after = new BorrowedSlice(result.Width, result.Height, volume.Channels + 1);
        for (int axis = 0; axis < 3; axis++)
        {
            CopyNeighbours(volume, mask, z, axis, -1, before.Slice);
            CopyNeighbours(volume, mask, z, axis, 1, after.Slice);
            Voxelwise.Apply(
                mask[z],
                new AddSquaredDerivative(before.Slice, volume[z], after.Slice, (float)spacing[axis], result)
            );
        }

        Voxelwise.Apply(mask[z], new Root(result));
    }

    /// <summary>
    /// Copies each voxel's neighbour along an axis: its channels, followed by a flag that says whether it is inside the
    /// mask.
    /// </summary>
    private static void CopyNeighbours(IVolume volume, IVolume mask, int z, int axis, int direction, Slice neighbours)
    {
        Span<float> inside = neighbours[volume.Channels];
        inside.Clear();
        int source = axis == 2 ? z + direction : z;
        int shift =
            direction
            * axis switch
            {
                0 => 1,
                1 => neighbours.Width,
                _ => 0,
            };
        if (source < 0 || source == volume.Shape.Depth)
            return;

        int from = Math.Max(shift, 0);
        int to = Math.Max(-shift, 0);
        int count = neighbours.Voxels - Math.Abs(shift);
        for (int channel = 0; channel < volume.Channels; channel++)
            volume[source][channel].Slice(from, count).CopyTo(neighbours[channel][to..]);
        mask[source][0].Slice(from, count).CopyTo(inside[to..]);

        // A shift along x wraps one voxel of each row in from the adjacent row, so mark it as outside.
        for (int y = 0; axis == 0 && y < neighbours.Height; y++)
            inside[y * neighbours.Width + (direction < 0 ? 0 : neighbours.Width - 1)] = 0;
    }

    private readonly struct AddSquaredDerivative(Slice before, Slice here, Slice after, float spacing, Slice total)
        : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T hasBefore = at.Read(before, here.Channels);
            T hasAfter = at.Read(after, here.Channels);
            T squares = 0f;
            for (int channel = 0; channel < here.Channels; channel++)
            {
                T centre = at.Read(here, channel);
                T difference =
                    T.Select(hasAfter > 0f, at.Read(after, channel), centre)
                    - T.Select(hasBefore > 0f, at.Read(before, channel), centre);
                squares = T.MultiplyAdd(difference, difference, squares);
            }

            T distance = spacing * (hasBefore + hasAfter);
            at.Write(total, 0, at.Read(total) + LaneMath.Over(squares, distance * distance));
        }
    }

    private readonly struct Root(Slice values) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T> => at.Write(values, 0, T.Sqrt(at.Read(values)));
    }
}
