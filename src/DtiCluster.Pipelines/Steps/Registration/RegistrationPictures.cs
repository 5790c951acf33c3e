using DtiCluster.Numerics;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>Draws a registered scan's FA under the outline of the reference's white matter.</summary>
internal static class RegistrationPictures
{
    /// <summary>White matter is where FA exceeds this fraction of its 99th percentile, whatever its unit.</summary>
    private const double WhiteMatter = 0.5;

    /// <summary>Three planes through the reference, whose masks are its white matter.</summary>
    public static Section[] Edges(Tiles tiles, Reference reference)
    {
        Extent extent = tiles.ExtentOf(reference.Mask);
        Section[] sections = tiles.SectionsOf(
            Cut.ThreePlanes(reference.Grid, extent.Centre, extent),
            reference.Values,
            reference.Mask
        );
        Section[] fa = Array.ConvertAll(sections, FaOf);
        double least = WhiteMatter * Section.Range(fa).High;
        foreach (Section section in fa)
        {
            for (int cell = 0; cell < section.Mask.Voxels; cell++)
                section.Mask[0][cell] = section.Values[0][cell] > least ? 1 : 0;
        }

        return fa;
    }

    /// <param name="image">Tensors or FA, on the reference's grid.</param>
    public static Column Under(Section[] edges, string title, Tiles tiles, ImageValue image)
    {
        Section[] fa = [.. edges.Select(edge => FaOf(tiles.SectionOf(edge.Cut, image.Values, image.Mask)))];

        // An imported map may be scaled to whole numbers.
        ColourBar scale = Columns.ZeroToOne with
        {
            High = image is MapImage ? Math.Max(Section.Range(fa).High, 1) : 1,
        };
        return new(
            title,
            new ColourKey("", (Outline.Colour, "The reference's white matter")),
            [
                .. edges.Zip(fa, (edge, section) =>
                    new Panel(edge.Cut, Raster.Of(section, scale), new Outline(edge.Mask))
                ),
            ]
        );
    }

    private static Section FaOf(Section section) => section.Values.Channels == 1 ? section : section.Maps(Measure.Fa);
}
