using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Steps.Realignment;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>
/// Draws a scan's motion over time, and its slice residuals.
/// </summary>
internal static class MotionPictures
{
    public static void Show(QcPage page, MotionCorrection correction)
    {
        Movement movement = correction.Estimate.Movement;
        double[] Series(Func<int, double> value) =>
            Array.ConvertAll(correction.MeasurementOf, row => row is { } k ? value(k) : double.NaN);
        (string, double[])[] Three(string[] names, Func<HeadPosition, Vec3> part) =>
            [.. names.Select((name, axis) => (name, Series(k => part(movement.PositionOf(k))[axis])))];

        double[] displacements = movement.Displacements();
        double[] nothing = [.. Enumerable.Repeat(double.NaN, movement.Protocol.Slices)];
        page.ShowTimeline(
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
                    row is { } k ? correction.Estimate.Residuals.Ratios[k] : nothing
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
}
