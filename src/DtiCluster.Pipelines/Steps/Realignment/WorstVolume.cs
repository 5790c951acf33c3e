using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>Draws the volume that motion correction changed most, before and after resampling.</summary>
internal static class WorstVolume
{
    /// <summary>The channels that the picture needs: a mask and an image.</summary>
    public const int Channels = 2;

    // In choosing the worst volume, one replaced slice counts as much as this displacement.
    private const double MillimetresPerSlice = 3;

    public static void Show(
        QcPage page,
        Tiles tiles,
        MotionCorrection correction,
        DiffusionVolumes original,
        DiffusionVolumes corrected
    )
    {
        MotionEstimate estimate = correction.Estimate;
        Grid grid = corrected.Grid;
        int worst = estimate.Movement.Protocol.Used.MaxBy(k =>
            estimate.Movement.PositionOf(k).DisplacementFrom(default)
            + estimate.Movement.EddyDisplacement(k)
            + MillimetresPerSlice * correction.ReplacedIn(k).Length
        );
        int volume = correction.Table[worst].Volume;
        using Field brain = tiles.Map(grid.Shape, 1, (z, slice) =>
        {
            Span<float> plane = slice[0];
            for (int i = 0; i < plane.Length; i++)
                plane[i] = estimate.Brain.Nearest(estimate.ToBrain * new Vec3(i % slice.Width, i / slice.Width, z))
                    ? 1
                    : 0;
        });
        Extent extent = tiles.ExtentOf(brain);
        Cut[] cuts = Cut.ThreePlanes(grid, extent.Centre, extent);
        Section[] SectionsOf(DiffusionVolumes volumes)
        {
            using Field image = tiles.Map(grid.Shape, 1, (z, slice) => volumes.Samples.Read(volume, z, slice[0]));
            return tiles.SectionsOf(cuts, image, brain);
        }

        Section[] before = SectionsOf(original);
        Section[] after = SectionsOf(corrected);
        double brightest = Section.Range(after).High;
        var key = new ColourKey("", (Outline.Colour, "Brain in the first volume"));
        Column ColumnOf(string when, Section[] sections) =>
            Columns.Mask($"Volume {volume} {when}", sections, brightest) with
            {
                Legend = key,
            };
        page.ShowWorst(ColumnOf("before", before), ColumnOf("after", after));
    }
}
