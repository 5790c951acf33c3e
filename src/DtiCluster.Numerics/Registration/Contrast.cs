using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Matches the local magnitude of the reference's anisotropy to the scan's. Voxel size, age, noise and lesions all
/// change FA, and least squares would otherwise compensate for a weaker bundle by stretching it.
/// </summary>
internal static class Contrast
{
    /// <summary>The neighbourhood's full width at half maximum, in voxels.</summary>
    public const double Window = 10;

    /// <summary>A constant added to both mean squares, so that the gain is 1 where neither image has signal.</summary>
    public const float Floor = 1e-3f;

    /// <summary>
    /// Multiplies the reference's anisotropy a by √((G(w b²) + floor) / (G(w a²) + floor)), where b is the scan's
    /// anisotropy, G is a Gaussian filter, and w is the weight of the voxels inside both brains. Both images come from
    /// <see cref="Warping"/>.
    /// </summary>
    public static void Match<TField>(ITiles<TField> tiles, Grid grid, TField reference, TField warped)
        where TField : class, IVolume
    {
        using var scope = new FieldScope<TField>(tiles);
        SeparableFilter filter = SeparableFilter.Gaussian(Window * grid.SmallestEdge, grid);
        TField squares = scope.Map(grid.Shape, 2, (z, slice) =>
            Voxelwise.Apply(reference[z], new Squares(reference[z], warped[z], slice))
        );
        TField near = scope.ExchangeHalos(squares, filter.Reach);
        tiles.ForEach(grid.Shape.Depth, z =>
        {
            using var means = new BorrowedSlice(grid.Shape.Width, grid.Shape.Height, 2);
            filter.Apply(near, z, means.Slice);
            Voxelwise.Apply(reference[z], new Scaling(means.Slice, reference[z]));
        });
    }

    private readonly struct Squares(Slice reference, Slice warped, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T brain =
                1 / Features.BrainLevel * T.Min(at.Read(reference, Features.Brain), at.Read(warped, Features.Brain));
            T weight = brain * at.Read(reference, Features.Coverage) * at.Read(warped, Features.Coverage);
            at.Write(result, 0, weight * Square(at, reference));
            at.Write(result, 1, weight * Square(at, warped));
        }

        private static T Square<T>(in Voxels<T> at, Slice features)
            where T : struct, ILanes<T>
        {
            T sum = 0f;
            for (int i = 0; i < Features.AnisotropyChannels(features.Channels); i++)
            {
                T value = at.Read(features, Features.Anisotropy + i);
                sum = T.MultiplyAdd(value, value, sum);
            }

            return sum;
        }
    }

    private readonly struct Scaling(Slice means, Slice reference) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T gain = T.Sqrt((at.Read(means, 1) + Floor) / (at.Read(means, 0) + Floor));
            for (int i = 0; i < Features.AnisotropyChannels(reference.Channels); i++)
                at.Write(reference, Features.Anisotropy + i, gain * at.Read(reference, Features.Anisotropy + i));
            if (reference.Channels > Features.Strength)
                at.Write(reference, Features.Strength, gain * at.Read(reference, Features.Strength));
        }
    }
}
