using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Biquaternions;

/// <summary>
/// The periodic convolution Σ p(y) q(x − y) (Nand et al., equation 4). The complex unit commutes with every
/// biquaternion, so the complex transform converts the convolution to a product in the same order.
/// </summary>
internal static class Convolution
{
    /// <summary>Convolves two fields and frees them. They may be the same field.</summary>
    public static TField Of<TField>(ITiles<TField> tiles, TField p, TField q)
        where TField : class, IVolume
    {
        float scale = (float)(1 / Math.Sqrt(p.Shape.Voxels));
        TField left = tiles.ToTransposedSpectrum(p, scale: scale);
        TField right = p == q ? left : tiles.ToTransposedSpectrum(q, scale: scale);
        TField product = tiles.Map(left.Shape, BiquaternionTransform.Channels, (y, slice) =>
            Simd.Run(new Product(left[y], right[y], slice))
        );
        tiles.Free(left);
        tiles.Free(right);
        return tiles.ToTransposedSpectrum(product, inverse: true);
    }

    private readonly struct Product(Slice left, Slice right, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < result.Stride; first += T.Count)
                (Biquaternion<T>.Load(left, first) * Biquaternion<T>.Load(right, first)).Store(result, first);
        }
    }
}
