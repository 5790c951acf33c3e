using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Steps.Embedding;
using DtiCluster.Pipelines.Steps.Filtering;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>
/// The pictures of a scan's page in the report. Three planes of each map are set aside as the steps go by, and drawn at
/// the end.
/// </summary>
/// <param name="secondPass">The second pass has only the cohort's diffusion map to add, on a sheet of its own.</param>
internal sealed class Overview(ScanRun run, bool secondPass)
{
    private const string SheetEnding = "overview.jpg";
    private const string ThumbnailEnding = "thumbnail.jpg";

    private readonly List<Column> columns = [];
    private readonly List<string> awaited =
    [
        secondPass ? DiffusionMapStep.Coordinates : EdgesStep.Map,
        DiffusionMapStep.Mean,
    ];
    private Cut[]? cuts;
    private TensorField? first;
    private Panel? thumbnail;

    /// <summary>A scan that was finished under --no-report is done again for its pictures.</summary>
    public static bool Suffices(JobRequest request, ItemRecord record) =>
        request.NoReport || record.Outputs.Any(output => output.Path.EndsWith(SheetEnding, StringComparison.Ordinal));

    /// <summary>For the step that reads the scan: an image on which to show the edge of the mask.</summary>
    public void ShowMaskOn(string name, Grid grid, Field mask, Action<int, Slice> image)
    {
        if (columns.Count > 0)
            return;
        using Field values = run.Tiles.Map(grid.Shape, 1, image);
        columns.Add(Columns.Mask($"Mask on {name}", Sections(grid, values, mask)));
    }

    public void AfterStep()
    {
        TensorField field = run.Current!;
        if (first is null && !secondPass)
            ShowFirst(first = field);
        foreach (string name in awaited.Where(run.Kept.ContainsKey).ToList())
        {
            awaited.Remove(name);
            columns.Add(MapColumns.Of(name, Sections(field.Grid, run.Kept[name], field.Mask)));
        }
    }

    public void Write()
    {
        if (first is not null && run.Current is { } last && last.Values != first.Values)
        {
            Column colour = MapColumns.Of(Measure.Rgb, last, Sections(last.Grid, last.Values, last.Mask));
            columns.Add(colour with { Title = $"{colour.Title} after {last.History[^1].Split(' ')[0]}" });
        }

        run.Draw(OutputName.Other(SheetEnding, secondPass ? "cohort" : null), stream =>
            Figure.WriteSheet(stream, columns)
        );
        if (thumbnail is not null)
            run.Draw(OutputName.Other(ThumbnailEnding, null), stream => Figure.WriteThumbnail(stream, thumbnail));
    }

    private void ShowFirst(TensorField field)
    {
        Section[] tensors = Sections(field.Grid, field.Values, field.Mask);
        if (columns.Count == 0)
            columns.Add(
                Columns.Mask("Mask on the tensors' norm", [.. tensors.Select(section => section.Maps(Measure.Norm))])
            );
        Column colour = MapColumns.Of(Measure.Rgb, field, tensors);
        columns.AddRange(MapColumns.Of(Measure.Fa, field, tensors), colour, MapColumns.Of(Measure.Md, field, tensors));
        thumbnail = colour.Panels[0];
    }

    /// <summary>Through the mask's centre. All maps on one grid show the same slices.</summary>
    private Section[] Sections(Grid grid, Field values, Field mask)
    {
        if (cuts?[0].Grid != grid)
        {
            Extent extent = run.Tiles.ExtentOf(mask);
            cuts = Cut.ThreePlanes(grid, extent.Centre, extent);
        }

        return run.Tiles.SectionsOf(cuts, values, mask);
    }
}
