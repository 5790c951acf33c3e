using DtiCluster.Numerics;
using DtiCluster.Pipelines.Sheets;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>A registered scan's FA under the edges of the reference's white matter.</summary>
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
        Section[] fa =
            reference.Values.Channels == 1 ? sections : [.. sections.Select(section => section.Maps(Measure.Fa))];
        double least = WhiteMatter * Section.Range(fa).High;
        foreach (Section section in fa)
        {
            for (int cell = 0; cell < section.Mask.Voxels; cell++)
                section.Mask[0][cell] = section.Values[0][cell] > least ? 1 : 0;
        }

        return fa;
    }

    /// <param name="field">On the reference's grid.</param>
    public static Column Under(Section[] edges, string title, Tiles tiles, TensorField field) =>
        new(
            title,
            new ColourKey("", (Outline.Colour, "The reference's white matter")),
            [
                .. edges.Select(edge => new Panel(
                    edge.Cut,
                    Raster.Of(tiles.SectionOf(edge.Cut, field.Values, field.Mask).Maps(Measure.Fa), Columns.ZeroToOne),
                    new Outline(edge.Mask)
                )),
            ]
        );
}
