using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>Draws voxelwise results in three planes, over the cohort's mean FA or its mean of another map.</summary>
internal sealed class ComparisonFigures(CohortContext context, Field background)
{
    // A few voxels with almost no variance would otherwise leave the rest of the colour bar unused.
    private const double ColouredFraction = 0.9995;

    private Tiles Tiles => context.Tiles;

    public string Caption =>
        $"The planes go through the peak of the largest cluster, or else of the whole map, over the cohort's mean "
        + $"{CompareParameters.BackgroundOf(context.Call).Name.ToUpperInvariant()}.";

    /// <param name="title">Tells this test from the step's others, if it has several.</param>
    /// <param name="atlas">Labels to draw in a figure of their own.</param>
    public void Draw(Comparison comparison, string? title, Volume? atlas)
    {
        FeatureStatistics statistics = comparison.Statistics;
        int peak = comparison.Clusters is [var largest, ..]
            ? largest.Peak
            : Enumerable.Range(0, statistics.Statistic.Length).MaxBy(voxel => Math.Abs(statistics.Statistic[voxel]));
        using Field brain = Tiles.Map(background.Shape, 1, (z, slice) => Masks.OfValues(background[z], slice));
        Extent extent = Tiles.ExtentOf(brain);
        Cut[] cuts = Cut.ThreePlanes(
            comparison.Space.Grid,
            comparison.Voxels.PositionOf(peak),
            extent + Tiles.ExtentOf(comparison.Space.Mask)
        );
        Section[] anatomy = Anatomy(cuts, brain);
        Column[] columns = [.. ColumnsOf(comparison, title, cuts, anatomy)];
        context.Files.Draw(OutputName.Other($"{context.Call.Step.Name}.jpg", comparison.Desc), stream =>
            Figure.WriteSheet(stream, columns)
        );
        context.Files.Draw(OutputName.Other($"{context.Call.Step.Name}.png", comparison.Desc), stream =>
            Figure.WriteFigure(stream, columns)
        );
        if (atlas is null)
            return;

        Column[] regions =
        [
            Columns.Atlas(
                "The atlas, through the middle",
                Anatomy(Cut.ThreePlanes(comparison.Space.Grid, extent.Centre, extent), brain),
                atlas
            ),
            Columns.Atlas("Through the peak", anatomy, atlas),
        ];
        context.Files.Draw(OutputName.Other("regions.jpg", comparison.Desc), stream =>
            Figure.WriteSheet(stream, regions)
        );
    }

    /// <summary>Sections of the background. A map other than FA is scaled to FA's range, in which backgrounds are drawn.</summary>
    private Section[] Anatomy(Cut[] cuts, Field brain)
    {
        Section[] sections = Tiles.SectionsOf(cuts, background, brain);
        if (CompareParameters.HasFa(context.Call) || Section.Range(sections).High is not (> 0 and var high))
            return sections;
        using Field scaled = Tiles.Map(background.Shape, 1, (z, slice) =>
            Planes.AddScaled(background[z].All, (float)(1 / high), slice.All)
        );
        return Tiles.SectionsOf(cuts, scaled, brain);
    }

    private IEnumerable<Column> ColumnsOf(Comparison comparison, string? title, Cut[] cuts, Section[] anatomy)
    {
        (TestOutcome outcome, FeatureStatistics statistics) = (comparison.Outcome, comparison.Statistics);
        Section[] SectionsOf(float[] map)
        {
            using Field field = Tiles.Map(background.Shape, 1, (z, slice) =>
                comparison.Voxels.Scatter(map, z, slice[0])
            );
            return Tiles.SectionsOf(cuts, field, comparison.Space.Mask);
        }

        ColourBar Bar(float[] map, SKColor[] signed, SKColor[] unsigned, string units)
        {
            double limit = map.Select(Math.Abs).Order().ElementAt((int)(ColouredFraction * map.Length));
            return outcome.IsSigned
                ? ColourBar.Covering(signed, (-limit, limit), units)
                : ColourBar.Covering(unsigned, (0, limit), units);
        }

        Section[] significant = SectionsOf([
            .. statistics.Statistic.Select((value, voxel) => statistics.P[voxel] < TestOutcome.Level ? value : 0),
        ]);
        yield return Columns.Overlay(
            $"Corrected p < {TestOutcome.Level}{(comparison.Clusters.Length == 0 ? ": no voxel" : "")}",
            anatomy,
            [.. significant.Select(section => Section.OfNonZero(section.Cut, section.Values))],
            Bar(statistics.Statistic, Palettes.ColdAndHeat, Palettes.Heat, outcome.Symbol)
        );
        yield return Columns.Map(
            title is null ? $"{outcome.Symbol} in every voxel" : $"{outcome.Symbol}: {title}",
            SectionsOf(statistics.Statistic),
            Bar(statistics.Statistic, Palettes.Diverging, Palettes.Inferno, outcome.Symbol)
        );
        if (statistics.Effects is [var effect])
            yield return Columns.Map(
                "Effect",
                SectionsOf(effect),
                Bar(effect, Palettes.Diverging, Palettes.Inferno, outcome.Map.Info.Units ?? "")
            );
    }
}
