using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Sheets;

/// <summary>
/// The pictures of one pass over a scan, for its page in the report. Three planes of each map are set aside as the
/// steps go by, and drawn at the end.
/// </summary>
/// <param name="desc">What tells a later pass's sheet from the first one's.</param>
internal sealed class ScanSheet(ItemFiles files, string? desc)
{
    private const string Volumes = "volumes";

    // Of more slices, the mosaic shows every second or third.
    private const int MosaicSlices = 96;

    private readonly HashSet<string> drawn = [];
    private readonly List<Column> columns = [];
    private readonly HashSet<DerivedMap> shown = [];
    private readonly List<(string Title, Slice[] Slices)> waiting = [];
    private Cut[]? cuts;
    private Panel? thumbnail;

    public bool HasTimeline => drawn.Contains(Volumes);

    private Tiles Tiles => files.Tiles;

    /// <summary>For the step that makes the first tensors: an image on which to show the edge of the mask.</summary>
    public void ShowMaskOn(string name, Grid grid, Field mask, Action<int, Slice> image)
    {
        if (columns.Count > 0)
            return;
        using Field values = Tiles.Map(grid.Shape, 1, image);
        Section[] planes = Sections(grid, values, mask);
        columns.Add(Columns.Mask($"Mask on {name}", planes));

        Cut axial = planes[0].Cut;
        int slices = grid.Shape[ScreenAxes.Of(grid, axial.Plane).SliceAxis];
        Cut[] all =
        [
            .. from index in Enumerable.Range(0, slices)
            where index % ((slices + MosaicSlices - 1) / MosaicSlices) == 0
            select new Cut(grid, axial.Plane, index) { Window = axial.Window },
        ];
        Column mosaic = Columns.Mask(
            $"Mask on {name}",
            Tiles.SectionsOf(all, values, mask),
            Section.Range(planes).High
        );
        Draw("mosaic", stream => Figure.WriteMosaic(stream, mosaic));
    }

    public void ShowAcquisition(Grid grid, GradientTable table, IReadOnlyList<Shell> shells) =>
        Draw("acquisition", stream => AcquisitionCard.Write(stream, grid, table, shells));

    public void ShowTimeline(IReadOnlyList<Strip> strips, Carpet carpet) =>
        Draw(Volumes, stream => Timeline.Write(stream, strips, carpet));

    /// <summary>The volume that a correction has changed most.</summary>
    public void ShowWorst(Column before, Column after) =>
        Draw("worst", stream => Figure.WriteSheet(stream, [before, after]));

    /// <summary>
    /// A map that is made before there is a mask. A copy waits for the first tensors, and is cut as they are.
    /// </summary>
    public void ShowWithFirst(string title, Field map)
    {
        var slices = new Slice[map.Shape.Depth];
        Tiles.ForEach(slices.Length, z =>
            map[z].All.CopyTo((slices[z] = new(map.Shape.Width, map.Shape.Height, 1)).All)
        );
        waiting.Add((title, slices));
    }

    /// <summary>The tensors as they were fitted or read.</summary>
    public void ShowFirst(TensorField field)
    {
        Section[] tensors = Sections(field.Grid, field.Values, field.Mask);
        if (columns.Count == 0)
            columns.Add(
                Columns.Mask("Mask on the tensors' norm", [.. tensors.Select(section => section.Maps(Measure.Norm))])
            );
        Column colour = MapColumns.Of(Measure.Rgb, field, tensors);
        columns.AddRange(MapColumns.Of(Measure.Fa, field, tensors), colour, MapColumns.Of(Measure.Md, field, tensors));
        thumbnail = colour.Panels[0];
        foreach ((string title, Slice[] slices) in waiting)
        {
            using Field map = Tiles.Map(field.Shape, 1, (z, slice) => slices[z].All.CopyTo(slice.All));
            Section[] values = Sections(field.Grid, map, field.Mask);
            columns.Add(
                Columns.Map(title, values, ColourBar.Covering(Palettes.Viridis, (0, Section.Range(values).High), ""))
            );
        }

        waiting.Clear();
    }

    /// <summary>The tensors as the steps have left them.</summary>
    public void ShowLast(TensorField field, string step)
    {
        Column colour = MapColumns.Of(Measure.Rgb, field, Sections(field.Grid, field.Values, field.Mask));
        columns.Add(colour with { Title = $"{colour.Title} after {step}" });
    }

    /// <summary>Only the first map of each kind is shown.</summary>
    public void Show(DerivedMap map, Field values, TensorField tensors)
    {
        if (shown.Add(map))
            columns.Add(map.Draw(Sections(tensors.Grid, values, tensors.Mask), null));
    }

    /// <summary>A column that a step has drawn itself.</summary>
    public void Show(Column column) => columns.Add(column);

    public void Write()
    {
        if (columns.Count > 0)
            files.Draw(OutputName.Other("overview.jpg", desc), stream => Figure.WriteSheet(stream, columns));
        if (thumbnail is not null)
            files.Draw(OutputName.Other("thumbnail.jpg", null), stream => Figure.WriteThumbnail(stream, thumbnail));
    }

    /// <summary>A picture of its own, which the report's page knows by that suffix. Only the first is kept.</summary>
    private void Draw(string suffix, Action<Stream> draw)
    {
        if (drawn.Add(suffix))
            files.Draw(OutputName.Other($"{suffix}.jpg", desc), draw);
    }

    /// <summary>Through the mask's centre. All maps on one grid show the same slices.</summary>
    private Section[] Sections(Grid grid, Field values, Field mask)
    {
        if (cuts?[0].Grid != grid)
        {
            Extent extent = Tiles.ExtentOf(mask);
            cuts = Cut.ThreePlanes(grid, extent.Centre, extent);
        }

        return Tiles.SectionsOf(cuts, values, mask);
    }
}
