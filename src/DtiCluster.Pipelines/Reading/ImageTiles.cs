using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Reading;

/// <summary>Brings images into tiles. Each member reads the file for itself and keeps its own slices.</summary>
internal static class ImageTiles
{
    // A compressed file can only be read from its start. One that unpacks to more than this is unpacked to disk.
    private const long MostBytesInMemory = 256 << 20;

    public static long BytesToLoad(Image image) => image.IsCompressed && !Spills(image) ? StoredBytes(image) : 0;

    public static Samples Load(StepContext context, Image image)
    {
        string? spillFile = Spills(image) ? context.ScratchFile(Guid.NewGuid().ToString("N")) : null;
        return context.Tiles.Compute(() => image.Load(context.Tiles.Own(image.Grid.Shape.Depth), spillFile));
    }

    /// <summary>Any value other than 0 or NaN is inside. For a moment each member holds the whole mask.</summary>
    public static Field ReadMask(StepContext context, Image mask, Grid grid)
    {
        Volume values = context.Tiles.Compute(() => AlignedImage.Read(mask, grid, "mask"));
        return context.Tiles.Map(grid.Shape, 1, (z, slice) => Masks.OfValues(values[z], slice));
    }

    private static bool Spills(Image image) => image.IsCompressed && StoredBytes(image) > MostBytesInMemory;

    private static long StoredBytes(Image image) => image.Grid.Shape.Voxels * image.Volumes * image.BytesPerSample;
}
