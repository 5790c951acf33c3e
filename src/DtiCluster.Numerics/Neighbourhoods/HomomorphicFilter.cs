using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Neighbourhoods;

/// <summary>
/// The cascade of Castaño Moraga et al.: clamp, smooth, take the matrix square root, filter its components, and square
/// the result, which is therefore positive semi-definite. Without the cascade, this is their baseline method: filter
/// the tensors directly, then clamp.
/// </summary>
/// <param name="presmooth">The Gaussian's full width at half maximum in mm, or 0.</param>
internal sealed class HomomorphicFilter(Grid grid, double presmooth, int window, bool cascade)
{
    private readonly SeparableFilter? gaussian = presmooth > 0 ? SeparableFilter.Gaussian(presmooth, grid) : null;

    private enum Function
    {
        Same,
        Clamp,
        Root,
        Square,
    }

    /// <summary>The widest halo, in slices.</summary>
    public int Reach => Math.Max(gaussian?.Reach ?? 0, window / 2);

    /// <summary>Filters the tensors into a new field.</summary>
    public TField Apply<TField>(ITiles<TField> tiles, TField tensors, TField mask)
        where TField : class, IVolume
    {
        TField Map(Function function, TField from) =>
            tiles.Map(from.Shape, 6, (z, slice) => Voxelwise.Apply(mask[z], new Kernel(function, from[z], slice)));
        TField Replace(Function function, TField from)
        {
            tiles.ForEach(from.Shape.Depth, z => Voxelwise.Apply(mask[z], new Kernel(function, from[z], from[z])));
            return from;
        }

        TField field = Map(gaussian is null ? Function.Same : Function.Clamp, tensors);
        if (gaussian is not null)
        {
            TField smooth = gaussian.ApplyWithin(tiles, field, mask);
            tiles.Free(field);
            field = smooth;
        }

        WienerFilter.Apply(tiles, cascade ? Replace(Function.Root, field) : field, mask, window);
        return Replace(cascade ? Function.Square : Function.Clamp, field);
    }

    private readonly struct Kernel(Function function, Slice tensors, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            Symmetric3<T> tensor = at.ReadTensor(tensors);
            if (function is Function.Root or Function.Clamp)
            {
                var eigen = new Eigensystem<T>(tensor, ordered: false);
                tensor = eigen.Sqrt();
            }

            at.Write(result, function is Function.Square or Function.Clamp ? tensor.Squared : tensor);
        }
    }
}
