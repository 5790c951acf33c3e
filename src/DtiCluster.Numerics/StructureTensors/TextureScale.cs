using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.StructureTensors;

/// <summary>An image has no unit, so it is scaled by its mean, and so are its structure tensors.</summary>
internal static class TextureScale
{
    /// <summary>What an image's mean in its mask is brought to.</summary>
    public const double UsualMean = 100;

    /// <summary>Of those channels, over the mask.</summary>
    public static double Mean<TField>(ITiles<TField> tiles, TField field, TField mask, params int[] channels)
        where TField : class, IVolume
    {
        double[] sums = tiles.Sum(field.Shape.Depth, z =>
        {
            using var sum = new BorrowedSlice(field.Shape.Width, field.Shape.Height, 1);
            foreach (int channel in channels)
                Planes.AddScaled(field[z][channel], 1f / channels.Length, sum.Slice[0]);
            Masks.Clear(sum.Slice, mask[z]);
            return [Planes.Sum(sum.Slice[0]), Planes.Sum(mask[z][0])];
        });
        return sums[0] / sums[1];
    }
}
