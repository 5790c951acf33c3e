using DtiCluster.Numerics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Cohorts;

/// <summary>What the report shows of a template: a sheet, and its finding in words.</summary>
internal static class GroupSheets
{
    public static void Template(CohortContext context, TensorField mean, Field variance, Field count)
    {
        Tiles tiles = context.Tiles;

        int scans = context.Plan.Scans.Count;
        Extent extent = tiles.ExtentOf(mean.Mask);
        Cut[] cuts = Cut.ThreePlanes(mean.Grid, extent.Centre, extent);
        Section[] tensors = tiles.SectionsOf(cuts, mean.Values, mean.Mask);
        Section[] variances = tiles.SectionsOf(cuts, variance, mean.Mask);
        Write(
            context,
            $"The log-Euclidean mean of {scans} scans. Where their variance is high, the scans differ or are not well aligned.",
            [
                MapColumns.Of(Measure.Fa, mean, tensors),
                MapColumns.Of(Measure.Rgb, mean, tensors),
                MapColumns.Of(Measure.Md, mean, tensors),
                Columns.Map(
                    "Variance",
                    variances,
                    ColourBar.Covering(Palettes.Inferno, (0, Section.Range(variances).High), "")
                ),
                Columns.Map(
                    "Scans with the voxel",
                    tiles.SectionsOf(cuts, count, mean.Mask),
                    new(Palettes.Viridis, 0, Math.Max(scans, 5), "")
                ),
            ]
        );
    }

    private static void Write(CohortContext context, string finding, Column[] columns)
    {
        context.Findings.Measure(CohortContext.Finding, finding);
        context.Files.Draw(OutputName.Other($"{context.Call.Step.Name}.jpg", context.Call.Desc), stream =>
            Figure.WriteSheet(stream, columns)
        );
    }
}
