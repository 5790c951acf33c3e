using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Measures how much of the reference's tissue has no counterpart in a registered scan, which has CSF or no mask there. A warp
/// closes part of a large cavity with Jacobians like those between healthy brains, but the rest of the cavity stays visible.
/// </summary>
internal static class UnmatchedTissue
{
    /// <summary>The pyramid level to use, whose voxels measure about 5 mm in an adult.</summary>
    private const int Level = 1;

    /// <summary>The FWHM of the neighbourhood, in voxels of that level. It averages out thin differences at the edge and in sulci.</summary>
    private const double Neighbourhood = 3;

    /// <summary>The fraction of a voxel's neighbourhood that must be unmatched for the voxel to count.</summary>
    private const float MinFraction = 0.6f;

    /// <summary>The unmatched volume, as a fraction of the reference's brain.</summary>
    public static double Of<TField>(ITiles<TField> tiles, Pyramid reference, Pyramid scan, Deformation map)
        where TField : class, IVolume
    {
        using var pair = new LevelPair<TField>(tiles, reference[Level], scan[Level]);
        using var scope = new FieldScope<TField>(tiles);
        Shape shape = pair.Grid.Shape;
        pair.Warp(map.Affine, scope.ExchangeHalos(PairRegistration.DisplacementsOn(scope, pair.Grid, map), 1));

        TField unmatched = scope.Map(shape, 1, (z, slice) =>
            Voxelwise.Apply(pair.Reference[z], new Kernel(pair.Reference[z], pair.Warped[z], slice))
        );
        SeparableFilter average = SeparableFilter.Gaussian(Neighbourhood * pair.Grid.SmallestEdge, pair.Grid);
        TField near = scope.ExchangeHalos(unmatched, average.Reach);
        double[] sums = tiles.Sum(shape.Depth, z =>
        {
            using var smooth = new BorrowedSlice(shape.Width, shape.Height, 1);
            average.Apply(near, z, smooth.Slice);
            return
            [
                smooth.Slice[0].ToArray().Count(fraction => fraction > MinFraction),
                Planes.Sum(pair.Reference[z][Features.Brain]) / Features.BrainLevel,
            ];
        });
        return sums[0] / sums[1];
    }

    /// <summary>The reference's tissue minus the scan's, where both fields of view cover the voxel. Tissue is brain minus CSF.</summary>
    private readonly struct Kernel(Slice reference, Slice warped, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T> =>
            at.Write(
                result,
                0,
                at.Read(reference, Features.Coverage)
                    * at.Read(warped, Features.Coverage)
                    * (Tissue(at, reference) - Tissue(at, warped))
            );

        private static T Tissue<T>(in Voxels<T> at, Slice features)
            where T : struct, ILanes<T>
        {
            T brain = at.Read(features, Features.Brain) / Features.BrainLevel;
            return features.Channels > Features.Csf
                ? brain - at.Read(features, Features.Csf) / Features.CsfLevel
                : brain;
        }
    }
}
