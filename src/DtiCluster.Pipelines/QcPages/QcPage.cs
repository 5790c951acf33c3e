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

namespace DtiCluster.Pipelines.QcPages;

/// <summary>
/// The pictures that one pass over a scan adds to the scan's page in the report. Each part's maps form a picture of their
/// own, so that a rerun keeps the pictures of the parts that it does not repeat.
/// </summary>
/// <param name="desc">The label that distinguishes a later pass's pictures from those of the first.</param>
/// <param name="keptFiles">The names of the files that an earlier run wrote for this pass, and that this run keeps.</param>
internal sealed class QcPage(ItemFiles files, string? desc, IEnumerable<string> keptFiles)
{
    private const string Volumes = "volumes";
    private const string Mosaic = "mosaic";
    private const string Overview = "overview";

    /// <summary>The most slices in the mosaic. Of a larger scan it shows every second or third.</summary>
    private const int MosaicSlices = 96;

    private readonly HashSet<string> drawn = [.. keptFiles];
    private readonly List<Column> columns = [];
    private readonly List<(string Title, Slice[] Slices)> waiting = [];
    private Cut[]? cuts;

    public bool HasTimeline => IsDrawn(Volumes, desc);

    private Tiles Tiles => files.Tiles;

    /// <summary>Shows the edge of the mask on an image. Only the first call has an effect.</summary>
    public void ShowMaskOn(string name, Grid grid, Field mask, Action<int, Slice> image)
    {
        if (IsDrawn(Mosaic, desc))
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
        Draw(Mosaic, stream => Figure.WriteMosaic(stream, mosaic));
    }

    public void ShowAcquisition(Grid grid, GradientTable table, IReadOnlyList<Shell> shells) =>
        Draw("acquisition", stream => AcquisitionCard.Write(stream, grid, table, shells));

    public void ShowTimeline(IReadOnlyList<Strip> strips, Carpet carpet) =>
        Draw(Volumes, stream => Timeline.Write(stream, strips, carpet));

    /// <summary>Shows the volume that a correction changed most.</summary>
    public void ShowWorst(Column before, Column after) =>
        Draw("worst", stream => Figure.WriteSheet(stream, [before, after]));

    public void ShowDistortion(Column before, Column after, Column field) =>
        Draw("distortion", stream => Figure.WriteSheet(stream, [before, after, field]));

    /// <summary>Shows a map that is computed before there is a mask. A copy waits for the first image, and is cut like it.</summary>
    public void ShowWithFirst(string title, Field map)
    {
        var slices = new Slice[map.Shape.Depth];
        Tiles.ForEach(slices.Length, z =>
            map[z].All.CopyTo((slices[z] = new(map.Shape.Width, map.Shape.Height, 1)).All)
        );
        waiting.Add((title, slices));
    }

    /// <summary>Shows the scan's first image, as it was fitted or read, and draws the thumbnail from it.</summary>
    public void ShowFirst(ValueKind kind, ImageValue image)
    {
        Section[] sections = Sections(image.Grid, image.Values, image.Mask);
        if (columns.Count == 0)
            columns.Add(
                image is TensorField
                    ? Columns.Mask(
                        "Mask on the tensors' norm",
                        [.. sections.Select(section => section.Maps(Measure.Norm))]
                    )
                    : Columns.Mask("Mask on the map", sections)
            );

        columns.AddRange(MapColumns.Overview(image, sections));
        Draw("thumbnail", stream => Figure.WriteThumbnail(stream, ColumnOf(kind, image, sections).Panels[0]));

        foreach ((string title, Slice[] slices) in waiting)
        {
            using Field map = Tiles.Map(image.Shape, 1, (z, slice) => slices[z].All.CopyTo(slice.All));
            Section[] values = Sections(image.Grid, map, image.Mask);
            columns.Add(
                Columns.Map(title, values, ColourBar.Covering(Palettes.Viridis, (0, Section.Range(values).High), ""))
            );
        }

        waiting.Clear();
    }

    /// <summary>Shows a new map, or the tensors as the given step has left them.</summary>
    public void Show(ValueKind kind, ImageValue image, string step)
    {
        Column column = ColumnOf(kind, image, Sections(image.Grid, image.Values, image.Mask));
        columns.Add(image is TensorField ? column with { Title = $"{column.Title} after {step}" } : column);
    }

    /// <summary>Shows a column that a step has drawn itself.</summary>
    public void Show(Column column) => columns.Add(column);

    /// <summary>Writes the maps of a part that has ended. Only the pass's first such picture is not named after its step.</summary>
    public void EndPart(string step)
    {
        string label = desc + string.Concat(step.Where(char.IsAsciiLetterOrDigit));
        string? free = Enumerable
            .Range(0, drawn.Count + 1)
            .Select(number =>
                number switch
                {
                    0 => desc,
                    1 => label,
                    _ => $"{label}{number}",
                }
            )
            .First(candidate => !IsDrawn(Overview, candidate));
        if (columns.Count > 0)
            Draw(Overview, free, stream => Figure.WriteSheet(stream, columns));
        columns.Clear();
        cuts = null;
    }

    private static Column ColumnOf(ValueKind kind, ImageValue image, Section[] sections) =>
        image is MapImage map
            ? MapColumns.Of(kind, map.Info, sections)
            : MapColumns.Of(Measure.Rgb, (TensorField)image, sections);

    private static string PatternOf(string suffix, string? label) =>
        OutputName.WithoutSpace(OutputName.Other($"{suffix}.jpg", label));

    private bool IsDrawn(string suffix, string? label) => drawn.Contains(files.NameOf(PatternOf(suffix, label)));

    private void Draw(string suffix, Action<Stream> draw) => Draw(suffix, desc, draw);

    /// <summary>Writes a picture that the report recognises by its suffix, unless the pass has one with that name.</summary>
    private void Draw(string suffix, string? label, Action<Stream> draw)
    {
        if (drawn.Add(files.NameOf(PatternOf(suffix, label))))
            files.Draw(PatternOf(suffix, label), draw);
    }

    /// <summary>Three planes through the centre of the mask. All maps of one part and grid show the same slices.</summary>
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
