using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Sheets;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Cohorts;

/// <summary>What the report shows of the cohort's steps: a sheet each, and their finding in words.</summary>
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

    /// <summary>
    /// The planes go through the largest T², and the voxels below the level are shown on one subject's FA.
    /// </summary>
    public static void Comparison(
        CohortContext context,
        TensorField tested,
        string finding,
        Func<int, Slice> t2,
        Field p,
        double level,
        TensorCache anatomy
    )
    {
        Tiles tiles = context.Tiles;
        Grid grid = tested.Grid;
        Field mask = tested.Mask;
        (float highest, Vec3 peak) = tiles.Reduce(
            grid.Shape.Depth,
            z => PeakOf(t2(z), z),
            (a, b) => b.Value > a.Value ? b : a
        );
        Cut[] cuts = Cut.ThreePlanes(grid, peak, tiles.ExtentOf(mask));
        Section[] Sections(Action<int, Slice> kernel)
        {
            using Field field = tiles.Map(grid.Shape, 1, kernel);
            return tiles.SectionsOf(cuts, field, mask);
        }

        Section[] statistic = Sections((z, slice) => t2(z)[0].CopyTo(slice[0]));
        Section[] fa = Sections((z, slice) => ReadFa(anatomy, z, slice));
        Section[] found = Sections(
            (z, slice) =>
            {
                for (int voxel = 0; voxel < slice.Voxels; voxel++)
                    slice[0][voxel] = p[z][0][voxel] < level ? -MathF.Log10(p[z][0][voxel]) : 0;
            }
        );
        var bar = new ColourBar(Palettes.Heat, -Math.Log10(level), Math.Max(Section.Range(found).High, 3), "−log₁₀ p");
        Vec3 world = grid.ToWorld * peak;
        Write(
            context,
            $"{finding} The largest T² is {highest:0.#}, at ({world.X:0}, {world.Y:0}, {world.Z:0}) mm RAS, and the planes go through it.",
            [
                Columns.Overlay(
                    $"Corrected p < {level}",
                    fa,
                    [.. found.Select(section => Section.OfNonZero(section.Cut, section.Values))],
                    bar
                ),
                Columns.Map(
                    "Hotelling's T²",
                    statistic,
                    ColourBar.Covering(Palettes.Inferno, (0, Math.Min(highest, 1e30)), "")
                ),
            ]
        );
    }

    private static (float Value, Vec3 Voxel) PeakOf(Slice values, int z)
    {
        int best = 0;
        for (int voxel = 1; voxel < values.Voxels; voxel++)
            best = values[0][voxel] > values[0][best] ? voxel : best;
        return (values[0][best], new(best % values.Width, best / values.Width, z));
    }

    private static void ReadFa(TensorCache scan, int z, Slice fa)
    {
        using BorrowedSlice tensors = new(fa.Width, fa.Height, 6);
        using BorrowedSlice mask = new(fa.Width, fa.Height, 1);
        scan.Read(z, 0, tensors.Slice, mask.Slice);
        new TensorMaps(Measure.Fa).Compute(tensors.Slice, mask.Slice, fa);
    }

    private static void Write(CohortContext context, string finding, Column[] columns)
    {
        context.Findings.Measure(CohortContext.Finding, finding);
        context.Files.Draw(OutputName.Other($"{context.Call.Step.Name}.jpg", context.Call.Desc), stream =>
            Figure.WriteSheet(stream, columns)
        );
    }
}
