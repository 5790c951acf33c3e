using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Ringing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Correcting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

internal sealed class DegibbsStep : IntensityCorrectionStep
{
    private const string Axes = "ijk";
    private const int DefaultAxis = 2;

    // Voxel edges that differ by less than this fraction count as equal.
    private const double SameEdge = 0.01;

    // Zero-filling k-space by more than this factor makes the ringing too wide for sub-voxel shifts to remove.
    private const double MaxZeroFilling = 1.3;

    private static readonly Parameter<string> SliceAxis = Parameter.OneOf(
        "slice-axis",
        "The voxel axis perpendicular to the acquired slices. auto takes it from the sidecar, the header or the voxel "
            + "size, and otherwise assumes k.",
        ["auto", "i", "j", "k"]
    );

    public override string Name => "degibbs";

    public override string Summary =>
        "Removes Gibbs ringing from the diffusion-weighted volumes, within the acquired slices.";

    public override string Advice =>
        "Use it on raw scans, after denoise and before motion. It smooths a little and lowers FA by about 0.02, "
        + "so treat all scans of a study alike.";

    public override string Example => "degibbs";

    public override Corrections Corrects => Corrections.Ringing;

    public override IReadOnlyList<Citation> Citations => [Literature.SubvoxelShifts];

    protected override Corrections RedundantAfter => Corrects | Corrections.Resampling;

    protected override bool IsExpensive => true;

    protected override IReadOnlyList<Parameter> Parameters => [SliceAxis];

    public override string MethodsText(StepCall call) => "Gibbs ringing was removed by local sub-voxel shifts";

    protected override Footprint PlanCorrection(StepPlan plan)
    {
        ScanInput input = plan.Setting.Reader.Input;
        double? filling = input.Acquisition.Number("ReconMatrixPE") / input.Acquisition.Number("AcquisitionMatrixPE");
        if (filling > MaxZeroFilling)
            plan.Warn(
                $"degibbs will remove little ringing, because the sidecar shows that the scanner interpolated this scan "
                    + $"by a factor of {filling:0.#}."
            );
        return new(
            VolumeStore.BytesInMemory(plan.Grid.Shape, input.Volumes),
            AxisOf(plan.Call, input) == DefaultAxis ? 0 : plan.Bytes.Of(Tiles.VolumesAtOnce)
        );
    }

    protected override void Correct(StepContext context, DiffusionVolumes volumes)
    {
        ScanInput input = context.Setting.Reader.Input;
        int axis = AxisOf(context.Call, input);
        if (Obstacle(context.Call, input, axis) is { } obstacle)
        {
            Decline(context, obstacle);
            return;
        }

        if (volumes.IsResampled)
            context.Findings.Warn("degibbs comes after a step that has resampled the slices. Put it before that step.");
        var unringing = Unringing.Across(volumes.Shape, axis);
        context.Findings.Measure("slice_axis", $"{Axes[axis]}");
        Publish(
            context,
            axis == DefaultAxis
                ? volumes.MapPlanes(context.Tiles, (_, _, plane) => unringing.Apply(plane))
                : volumes.MapVolumes(context.Tiles, (_, volume) => unringing.Apply(volume, axis))
        );
    }

    private static int AxisOf(StepCall call, ScanInput input) =>
        call.HasDefault(SliceAxis)
            ? input.Acquisition.SliceAxis ?? input.Image.Header.SliceAxis ?? OddEdge(input.Image.Grid) ?? DefaultAxis
            : Axes.IndexOf(call.Get(SliceAxis), StringComparison.Ordinal);

    /// <summary>
    /// Guesses the slice axis. Pixels are nearly always square, so it is the edge that differs from the other two.
    /// </summary>
    private static int? OddEdge(Grid grid)
    {
        bool Same(int a, int b) => Math.Abs(grid.Spacing[a % 3] / grid.Spacing[b % 3] - 1) < SameEdge;
        int[] odd = [.. Enumerable.Range(0, 3).Where(axis => Same(axis + 1, axis + 2))];
        return odd is [var only] ? only : null;
    }

    private static string? Obstacle(StepCall call, ScanInput input, int axis)
    {
        Shape shape = input.Image.Grid.Shape;
        if (Math.Min(shape[(axis + 1) % 3], shape[(axis + 2) % 3]) < Unringing.MinLineLength)
            return $"its slices across axis {Axes[axis]} are narrower than {Unringing.MinLineLength} voxels.";
        return call.HasDefault(SliceAxis) && input.Acquisition.PhaseAxis == axis
            ? $"its slices seem to be perpendicular to axis {Axes[axis]}, but that is its phase-encoding axis. "
                + "Give slice-axis."
            : null;
    }
}
