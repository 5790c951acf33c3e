using System.Numerics.Tensors;
using DtiCluster.Numerics.StructureTensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

public sealed partial class TensorImage
{
    /// <summary>Creates an image by copying tensors. Tensors that are zero or not finite are removed from the mask.</summary>
    /// <param name="components">Six volumes, in mm²/s: xx, xy, xz, yy, yz and zz.</param>
    /// <param name="mask">A mask of one volume, or null for all voxels.</param>
    public static TensorImage FromArray(VoxelGrid grid, float[] components, bool[]? mask = null)
    {
        Require.Length(components.Length, Components * grid.Voxels, nameof(components));
        Volume inside = grid.ToMask(mask);
        Volume tensors = Tiles.Map(grid.Shape, Components, (z, slice) =>
        {
            grid.CopySlice(components, z, slice);
            Masks.Clear(slice, inside[z]);
            Masks.OfValues(slice, inside[z]);
            Masks.Clear(slice, inside[z]);
        });
        return new(grid, tensors, inside);
    }

    /// <summary>
    /// Computes structure tensors, whose principal eigenvector follows the texture of an image such as a T1. The result does not depend on
    /// the image's unit. Their logarithm is taken relative to their mean eigenvalue, where diffusion tensors use 0.001 mm²/s.
    /// </summary>
    /// <param name="image">One volume of finite values.</param>
    /// <param name="mask">A mask of one volume, or null for all voxels.</param>
    /// <param name="window">The width of the neighbourhood of each tensor, as an odd number of voxels.</param>
    public static TensorImage FromTexture(
        VoxelGrid grid,
        float[] image,
        bool[]? mask = null,
        StructureMethod method = StructureMethod.Variance,
        int window = 5
    )
    {
        Require.Length(image.Length, grid.Voxels, nameof(image));
        Require.Odd(window, 3, 31);
        Volume inside = grid.ToMask(mask);
        Volume intensities = Tiles.Map(grid.Shape, 1, (z, slice) => grid.CopySlice(image, z, slice));
        float scale = (float)(TextureScale.TargetMean / Math.Abs(TextureScale.Mean(Tiles, intensities, inside, 0)));
        if (!float.IsFinite(scale) || !TensorPrimitives.IsFiniteAll<float>(image))
            throw new ArgumentException(
                "All values must be finite, and their mean within the mask must not be 0.",
                nameof(image)
            );

        IStructureTensor kernel =
            Require.Defined(method) == StructureMethod.Variance
                ? new VarianceTensor(grid.World, 13, window)
                : new GradientTensor(grid.World, window);
        Volume tensors = Tiles.Map(grid.Shape, Components, (z, slice) =>
            kernel.Compute(intensities, scale, inside[z], z, slice)
        );
        return new(grid, tensors, inside, (float)TextureScale.Mean(Tiles, tensors, inside, 0, 3, 5), isStructure: true);
    }
}
