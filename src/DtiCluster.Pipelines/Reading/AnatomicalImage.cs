using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Reading;

/// <summary>
/// Reads the scan's 3D image as a field. Each step reads it again, which is cheaper than keeping it in memory.
/// </summary>
internal static class AnatomicalImage
{
    /// <summary>Reads the image. Samples that are not finite become 0, with a warning.</summary>
    public static Field Read(Tiles tiles, Findings findings, Image image)
    {
        Samples samples = ImageTiles.Load(tiles, image);
        long[] lost = new long[image.Grid.Shape.Depth];
        Field field = tiles.Map(image.Grid.Shape, 1, (z, slice) =>
        {
            samples.Read(0, z, slice[0]);
            lost[z] = ZeroNonFinite(slice);
        });
        if (tiles.Reduce(lost.Length, z => lost[z], (a, b) => a + b) is > 0 and var count)
            findings.Warn($"{count} voxels of the image are not finite, and were set to 0.");
        return field;
    }

    private static int ZeroNonFinite(Slice slice)
    {
        int count = 0;
        foreach (ref float sample in slice[0])
        {
            if (!float.IsFinite(sample))
            {
                sample = 0;
                count = count + 1;
            }
        }

        return count;
    }
}
