using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.QcPages;

/// <summary>
/// Extracts sections from tiled fields. Only the voxels of the cut are exchanged, and every member gets them.
/// </summary>
internal static class Cutting
{
    public static Extent ExtentOf(this Tiles tiles, Field mask) =>
        tiles.Reduce(mask.Shape.Depth, z => Extent.Of(mask[z], z), (a, b) => a + b);

    public static Section SectionOf(this Tiles tiles, Cut cut, Field values, Field mask)
    {
        Slice Take(Field field) => cut.Join(tiles.Collect(field.Shape.Depth, z => cut.Piece(z, field[z])));
        return new(cut, Take(values), Take(mask));
    }

    public static Section[] SectionsOf(this Tiles tiles, Cut[] cuts, Field values, Field mask) =>
        [.. cuts.Select(cut => tiles.SectionOf(cut, values, mask))];
}
