using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Reading;

/// <summary>Loads images into tiles. Each member reads the file itself and keeps its own slices.</summary>
internal static class ImageTiles
{
    public static long BytesToLoad(Image image) => image.MustUnpack && !Spills(image) ? StoredBytes(image) : 0;

    public static Samples Load(Tiles tiles, Image image) => tiles.Keep(Open(tiles, image));

    /// <summary>Loads this member's samples, which the caller must dispose.</summary>
    public static Samples Open(Tiles tiles, Image image) =>
        tiles.Compute(() => image.Load(tiles.Own(image.Grid.Shape.Depth), Spills(image)));

    /// <summary>The memory of <see cref="ReadMask"/>, in which each member briefly holds the whole mask.</summary>
    public static Footprint MaskFootprint(Grid grid) => new(new Bytes(grid.Shape).Map, Each: new Bytes(grid.Shape).Map);

    public static Field ReadMask(Tiles tiles, Findings findings, Image mask, Grid grid)
    {
        Volume values = tiles.Compute(() => AlignedImage.Read(mask, grid, "mask"));
        MaskLevel level = tiles.Compute(() => MaskLevel.Of(values));
        if (level.Cut is { } cut)
            findings.Warn(
                $"{Path.GetFileName(mask.Path)} holds fractions, as after resampling, and was thresholded at one half: "
                    + $"the voxels above {cut:G3} are inside."
            );
        return tiles.Map(grid.Shape, 1, (z, slice) => level.Apply(values[z], slice));
    }

    /// <summary>
    /// Whether an image is decompressed to a scratch file, as a large one is because it can only be read sequentially.
    /// </summary>
    private static bool Spills(Image image) => image.MustUnpack && StoredBytes(image) > VolumeStore.MaxBytesInMemory;

    private static long StoredBytes(Image image) => image.Grid.Shape.Voxels * image.Volumes * image.BytesPerSample;
}
