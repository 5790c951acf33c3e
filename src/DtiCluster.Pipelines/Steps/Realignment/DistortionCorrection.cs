using DtiCluster.Numerics.Distortion;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>An estimated susceptibility distortion, and how it applies to each run of a scan.</summary>
/// <param name="Volume">The volume to whose head position the estimate belongs.</param>
/// <param name="Axis">The phase-encoding axis.</param>
/// <param name="Scales">The shift of each run, as a multiple of the estimate's. It is negative for a reversed run.</param>
internal sealed record DistortionCorrection(FieldEstimate Estimate, int Volume, int Axis, double[] Scales)
{
    /// <summary>The channels of each worker's memory that its warps need: two of them, a moved field, and its spline.</summary>
    public const int Channels = 2 * FieldWarp.Channels + 3;

    /// <summary>Whether the scan joins runs with opposite phase encoding. The estimate then has the motion between them.</summary>
    public bool HasReversedRuns => Scales.Any(scale => scale < 0);

    public double ScaleOf(DiffusionVolumes volumes, int volume) =>
        Scales[volumes.Runs.TakeWhile(run => !run.Contains(volume)).Count()];

    /// <summary>The measurements of the reversed runs.</summary>
    public HashSet<int> ReversedIn(DiffusionVolumes volumes) =>
        [
            .. volumes
                .Gradients.Measurements.Index()
                .Where(entry => ScaleOf(volumes, entry.Item.Volume) < 0)
                .Select(entry => entry.Index),
        ];

    /// <summary>The warp for the head in another position.</summary>
    /// <param name="toEstimate">Maps that position to the one in which the field was estimated.</param>
    public FieldWarp WarpAt(Grid grid, Affine toEstimate) =>
        new(
            toEstimate == Affine.Identity
                ? Estimate.Shifts
                : new SplineImage(Estimate.Shifts, grid).Sample(grid, toEstimate),
            Axis
        );

    /// <summary>
    /// The volumes without their distortion, but with each run in its own position and its own slices. Motion is estimated
    /// from these if the runs are distorted in opposite directions.
    /// </summary>
    public DiffusionVolumes Unwarp(Tiles tiles, DiffusionVolumes volumes)
    {
        FieldWarp forward = tiles.Compute(() => WarpAt(volumes.Grid, Affine.Identity));
        FieldWarp reversed = tiles.Compute(() => WarpAt(volumes.Grid, Estimate.Motion.Inverse));
        var whole = SampleWeights.Sharp(2, volumes.Shape.Depth, []);
        return volumes.MapVolumes(tiles, (volume, samples) =>
        {
            double scale = ScaleOf(volumes, volume);
            VolumeCorrection.Apply(
                samples,
                Affine.Identity,
                whole,
                (scale < 0 ? reversed : forward) with
                {
                    Scale = scale,
                }
            );
        });
    }
}
