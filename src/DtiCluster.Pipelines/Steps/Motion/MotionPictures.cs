using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>
/// Draws a scan's motion over time, its slice residuals, and its worst volume before and after correction.
/// </summary>
internal static class MotionPictures
{
    // In choosing the worst volume, one replaced slice counts as much as this displacement.
    private const double MillimetresPerSlice = 3;

    public static void Show(QcPage sheet, Tiles tiles, Correction correction, DiffusionVolumes corrected)
    {
        ShowTimeline(sheet, correction);
        ShowWorst(sheet, tiles, correction, corrected);
    }

    private static void ShowTimeline(QcPage sheet, Correction correction)
    {
        Movement movement = correction.Found.Movement;
        double[] Series(Func<int, double> value) =>
            Array.ConvertAll(correction.MeasurementOf, row => row is { } k ? value(k) : double.NaN);
        (string, double[])[] Three(string[] names, Func<HeadPosition, Vec3> part) =>
            [.. names.Select((name, axis) => (name, Series(k => part(movement.PositionOf(k))[axis])))];

        double[] displacements = movement.Displacements();
        double[] nothing = [.. Enumerable.Repeat(double.NaN, movement.Protocol.Slices)];
        sheet.ShowTimeline(
            [
                new("Translation, mm", Three(["Right", "Anterior", "Superior"], position => position.Shift)),
                new("Rotation, degrees", Three(["Pitch", "Roll", "Yaw"], position => 180 / Math.PI * position.Angles)),
                new(
                    "Displacement, mm",
                    ("Framewise", Series(k => displacements[k])),
                    ("By eddy currents", Series(movement.EddyDisplacement))
                ),
            ],
            new(
                Array.ConvertAll(correction.MeasurementOf, row =>
                    row is { } k ? correction.Found.Residuals.Ratios[k] : nothing
                ),
                "Replaced",
                [
                    .. from k in movement.Protocol.Used
                    from slice in correction.ReplacedIn(k)
                    select (correction.Table[k].Volume, slice),
                ]
            )
        );
    }

    private static void ShowWorst(QcPage sheet, Tiles tiles, Correction correction, DiffusionVolumes corrected)
    {
        MotionEstimate found = correction.Found;
        Grid grid = corrected.Grid;
        int worst = found.Movement.Protocol.Used.MaxBy(k =>
            found.Movement.PositionOf(k).DisplacementFrom(default)
            + found.Movement.EddyDisplacement(k)
            + MillimetresPerSlice * correction.ReplacedIn(k).Length
        );
        int volume = correction.Table[worst].Volume;
        using Field brain = tiles.Map(grid.Shape, 1, (z, slice) =>
        {
            Span<float> plane = slice[0];
            for (int i = 0; i < plane.Length; i++)
                plane[i] = found.Brain.Nearest(found.ToBrain * new Vec3(i % slice.Width, i / slice.Width, z)) ? 1 : 0;
        });
        Extent extent = tiles.ExtentOf(brain);
        Cut[] cuts = Cut.ThreePlanes(grid, extent.Centre, extent);
        Section[] SectionsOf(DiffusionVolumes volumes)
        {
            using Field image = tiles.Map(grid.Shape, 1, (z, slice) => volumes.Samples.Read(volume, z, slice[0]));
            return tiles.SectionsOf(cuts, image, brain);
        }

        Section[] before = SectionsOf(correction.Volumes);
        Section[] after = SectionsOf(corrected);
        double brightest = Section.Range(after).High;
        var key = new ColourKey("", (Outline.Colour, "Brain in the first volume"));
        Column ColumnOf(string when, Section[] sections) =>
            Columns.Mask($"Volume {volume} {when}", sections, brightest) with
            {
                Legend = key,
            };
        sheet.ShowWorst(ColumnOf("before", before), ColumnOf("after", after));
    }
}
