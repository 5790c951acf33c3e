using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.StructureTensors;

/// <summary>Normalises the arbitrary intensity scale of an image, and of its structure tensors, by the mean.</summary>
internal static class TextureScale
{
    /// <summary>The value to which an image's mean within its mask is scaled.</summary>
    public const double TargetMean = 100;

    /// <summary>Computes the mean of the given channels over the mask.</summary>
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
