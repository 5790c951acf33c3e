using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Distortion;

/// <summary>Writes the field map, its columns of cohort.tsv, and its pictures.</summary>
internal static class DistortionRecord
{
    /// <summary>The channels that it needs: a mask, and one image at a time.</summary>
    public const int Channels = 2;

    public static string FileOf(StepCall call) => OutputName.Other("fieldmap.nii.gz", call.Desc ?? "preproc");

    public static void Write(
        StepContext context,
        DiffusionVolumes volumes,
        DistortionSetup setup,
        FieldEstimation field
    )
    {
        Tiles tiles = context.Tiles;
        Grid grid = volumes.Grid;
        Volume shifts = field.Estimate.Shifts;
        int axis = setup.Direction.Axis;
        Volume corrected = tiles.Compute(() => new FieldWarp(shifts, axis).Correct(field.B0));
        using Field brain = tiles.Map(grid.Shape, 1, tiles.Compute(() => BrainMask.Find(corrected, grid)).CopyTo);
        float largest = tiles.Reduce(
            grid.Shape.Depth,
            z => Masks.Indices(brain[z]).Select(voxel => Math.Abs(shifts[z][0][voxel])).DefaultIfEmpty().Max(),
            Math.Max
        );
        context.Findings.Measure(DistortionMeasures.Method, field.Method);
        context.Findings.Measure(DistortionMeasures.LargestShift, largest * grid.Spacing[axis]);
        if (field is { IsFromPair: true, Estimate.Agreement: var (_, agreement) })
            context.Findings.Measure(DistortionMeasures.Agreement, agreement);

        void Hertz(int z, Slice slice) => Planes.AddScaled(shifts[z][0], (float)(1 / setup.VoxelsPerHertz), slice[0]);
        var image = new OutputImage(
            FileOf(context.Call),
            "The off-resonance field, on the undistorted grid of the scan."
        )
        {
            Units = "Hz",
            Details =
            {
                ["Method"] = field.Method,
                ["EstimatedFrom"] = setup.External?.FileName ?? setup.ReversedRun!.Name,
                ["PhaseEncodingDirection"] = setup.Direction.ToString(),
                ["TotalReadoutTime"] = Math.Abs(setup.VoxelsPerHertz),
            },
        };
        context.OutputFor(volumes).Write([image], Hertz);
        if (context.QcPage is not { } page)
            return;

        Extent extent = tiles.ExtentOf(brain);
        Cut[] cuts = Cut.ThreePlanes(grid, extent.Centre, extent);
        Section[] SectionsOf(Action<int, Slice> fill)
        {
            using Field values = tiles.Map(grid.Shape, 1, fill);
            return tiles.SectionsOf(cuts, values, brain);
        }

        Section[] before = SectionsOf((z, slice) => field.B0[z][0].CopyTo(slice[0]));
        Section[] after = SectionsOf((z, slice) => corrected[z][0].CopyTo(slice[0]));
        Section[] hertz = SectionsOf(Hertz);
        double brightest = Section.Range(after).High;
        (double low, double high) = Section.Range(hertz);
        double reach = Math.Max(Math.Max(-low, high), 1);
        var key = new ColourKey("", (Outline.Colour, "Corrected brain"));
        page.ShowDistortion(
            Columns.Mask("b = 0 before", before, brightest) with
            {
                Legend = key,
            },
            Columns.Mask("b = 0 after", after, brightest) with
            {
                Legend = key,
            },
            Columns.Map("Field", hertz, ColourBar.Covering(Palettes.Diverging, (-reach, reach), "Hz"))
        );
    }
}
