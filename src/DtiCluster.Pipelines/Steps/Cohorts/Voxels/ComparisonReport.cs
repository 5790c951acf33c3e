using DtiCluster.Numerics;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Report;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>What the report shows of a comparison: its finding in words, a sheet, and the clusters' values.</summary>
internal sealed class ComparisonReport(
    CohortContext context,
    Comparison comparison,
    Coverage coverage,
    CohortValues values
)
{
    private const int MostPlots = 40;
    private const double ColouredFraction = 0.9995;

    private VoxelTest Test => comparison.Test;

    /// <summary>That of the largest cluster, or of the whole map if there is none.</summary>
    private int Peak =>
        comparison.Clusters is [var largest, ..]
            ? largest.Peak
            : Enumerable.Range(0, Test.Statistic.Length).MaxBy(voxel => Math.Abs(Test.Statistic[voxel]));

    public void Write(ClusterTable clusters, Demographics demographics, Volume? atlas)
    {
        DrawSheet(atlas);
        string peak =
            comparison.Clusters.Length > 0 ? "the peak of the largest cluster" : $"the largest {comparison.Magnitude}";
        context.WriteFinding(
            $"{ComparisonText.Finding(comparison, coverage.CohortVoxels)} "
                + $"The planes go through {peak}, over the cohort's mean FA.",
            comparison.Clusters.Length > 0
                ? new([clusters.ForReport, demographics.Table], Plots())
                : new([demographics.Table], null)
        );
    }

    /// <summary>A tensor is shown by its FA and its MD.</summary>
    private ReportPlots Plots()
    {
        Cluster[] shown = [.. comparison.Clusters.Take(MostPlots)];
        ScalarMap[] maps = comparison.Map is { } tested
            ? [tested]
            : [.. ScalarMap.All.Where(map => map.Measure is Measure.Fa or Measure.Md)];
        double[][][] means = [.. maps.Select(map => ClusterMeans.Of(context.Tiles, comparison, values, map, shown))];
        return ValuesByGroup.Plots(
            comparison.Model,
            "Each cluster's mean, as measured: covariates are not taken out. "
                + "The voxels were chosen for their effect, so these overstate it."
                + ReportTable.Cut(comparison.Clusters.Length, MostPlots),
            shown.SelectMany(
                (cluster, number) =>
                    maps.Select(
                        (map, k) =>
                            (
                                $"Cluster {number + 1}",
                                $"{map.Word}, {ComparisonText.Voxels(cluster.Voxels.Length)}",
                                means[k][number]
                            )
                    )
            )
        );
    }

    private void DrawSheet(Volume? atlas)
    {
        Tiles tiles = context.Tiles;
        using Field anatomy = tiles.Map(comparison.Space.Shape, 1, (z, slice) =>
            Masks.OfValues(coverage.MeanFa[z], slice)
        );
        Cut[] cuts = Cut.ThreePlanes(
            comparison.Space.Grid,
            comparison.Voxels.PositionOf(Peak),
            tiles.ExtentOf(anatomy) + tiles.ExtentOf(comparison.Space.Mask)
        );
        Section[] SectionsOf(float[] map)
        {
            using Field field = tiles.Map(comparison.Space.Shape, 1, (z, slice) =>
                comparison.Voxels.Scatter(map, z, slice[0])
            );
            return tiles.SectionsOf(cuts, field, comparison.Space.Mask);
        }

        ColourBar Bar(float[] map, SKColor[] signed, SKColor[] unsigned, string units)
        {
            // A few voxels with next to no variance would leave the others dark.
            double reach = map.Select(Math.Abs).Order().ElementAt((int)(ColouredFraction * map.Length));
            return comparison.IsSigned
                ? ColourBar.Covering(signed, (-reach, reach), units)
                : ColourBar.Covering(unsigned, (0, reach), units);
        }

        Section[] significant = SectionsOf([
            .. Test.Statistic.Select((value, voxel) => Test.P[voxel] < Comparison.Level ? value : 0),
        ]);
        Section[] fa = tiles.SectionsOf(cuts, coverage.MeanFa, anatomy);
        List<Column> columns =
        [
            Columns.Overlay(
                $"Corrected p < {Comparison.Level}{(comparison.Clusters.Length == 0 ? ": no voxel" : "")}",
                fa,
                [.. significant.Select(section => Section.OfNonZero(section.Cut, section.Values))],
                Bar(Test.Statistic, Palettes.ColdAndHeat, Palettes.Heat, comparison.Symbol)
            ),
            Columns.Map(
                $"{comparison.Symbol} in every voxel",
                SectionsOf(Test.Statistic),
                Bar(Test.Statistic, Palettes.Diverging, Palettes.Inferno, comparison.Symbol)
            ),
        ];
        if (Test.Effects is [var effect])
            columns.Add(
                Columns.Map(
                    "Effect",
                    SectionsOf(effect),
                    Bar(effect, Palettes.Diverging, Palettes.Inferno, comparison.Units ?? "")
                )
            );
        void Draw(string ending, Action<Stream> draw) =>
            context.Files.Draw(OutputName.Other(ending, context.Call.Desc), draw);
        Draw($"{context.Call.Step.Name}.jpg", stream => Figure.WriteSheet(stream, columns));
        Draw($"{context.Call.Step.Name}.png", stream => Figure.WriteFigure(stream, columns));
        if (atlas is null)
            return;
        Extent brain = tiles.ExtentOf(anatomy);
        Section[] middle = tiles.SectionsOf(
            Cut.ThreePlanes(comparison.Space.Grid, brain.Centre, brain),
            coverage.MeanFa,
            anatomy
        );
        Column[] regions =
        [
            Columns.Atlas("The atlas, through the middle", middle, atlas),
            Columns.Atlas("Through the peak", fa, atlas),
        ];
        Draw("regions.jpg", stream => Figure.WriteSheet(stream, regions));
    }
}
