using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>
/// Decides which corrections are possible for one scan, from the parameters, headers and gradient table.
/// </summary>
internal sealed class MotionSetup
{
    public static readonly Parameter<bool> Eddy = Parameter.Flag(
        "eddy",
        true,
        "Whether to correct eddy currents: a shear, a scaling and a shift along the phase-encoding axis that are linear "
            + "in the gradient."
    );

    public static readonly Parameter<bool> Outliers = Parameter.Flag(
        "outliers",
        true,
        "Whether to replace slices with signal dropout by their prediction from the other volumes."
    );

    public static readonly Parameter<string> PhaseAxis = Parameter.OneOf(
        "phase-axis",
        "The phase-encoding axis. auto takes it from the sidecar's PhaseEncodingDirection, "
            + "and otherwise assumes anterior–posterior.",
        ["auto", "i", "j", "k"]
    );

    // In a thinner slab, a rotation cannot be distinguished from a translation.
    private const int MinVoxels = 8;

    private const double SameEdge = 0.01;
    private const string AxisNames = "ijk";

    public MotionSetup(StepCall call, ScanSetting setting, GradientTable table)
    {
        Grid grid = setting.Reader.Grid;
        AcquisitionSidecar sidecar = setting.Reader.Input.Acquisition;
        List<Shell> shells = table.Shells(setting.Rules.Gradients.B0Threshold);
        int sliceAxis = sidecar.SliceAxis ?? setting.Reader.Input.Image.Header.SliceAxis ?? AcrossSquares(grid);
        Protocol = new(grid, [.. table.Measurements.Select(m => (m.B, m.Direction))], shells, sliceAxis, null);
        IsApplicable = Enumerable.Range(0, 3).All(axis => grid.Shape[axis] >= MinVoxels);
        if (!IsApplicable)
        {
            Warnings.Add(
                $"motion left the scan unchanged: it needs {MinVoxels} voxels along each axis to estimate motion, "
                    + $"and the scan has {grid.Shape}."
            );
        }
        else if (!shells.Any(shell => ShellDesign.Best(shell, k => table.Measurements[k].Direction).IsTensor))
            WarnOfFewDirections(call, shells);
        else if (call.Get(Eddy))
            Protocol = Protocol with { PhaseAxis = Given(call) ?? sidecar.PhaseAxis ?? Assume(grid, sliceAxis) };
    }

    public Protocol Protocol { get; }

    public bool IsApplicable { get; }

    public List<string> Warnings { get; } = [];

    private static int? Given(StepCall call) => call.Get(PhaseAxis) is [var letter] ? letter - 'i' : null;

    /// <summary>
    /// Guesses the slice axis. Slices are nearly always square, with square pixels; ties go to axis k.
    /// </summary>
    private static int AcrossSquares(Grid grid)
    {
        int Squareness(int axis)
        {
            (int a, int b) = ((axis + 1) % 3, (axis + 2) % 3);
            return Math.Abs(grid.Spacing[a] / grid.Spacing[b] - 1) > SameEdge ? 0
                : grid.Shape[a] == grid.Shape[b] ? 2
                : 1;
        }

        return Enumerable.Range(0, 3).Reverse().MaxBy(Squareness);
    }

    private void WarnOfFewDirections(StepCall call, List<Shell> shells)
    {
        if (shells.Any(shell => !shell.IsUnweighted && shell.Members.Length >= ShellModel.MinDirections))
        {
            if (call.Get(Eddy))
                Warnings.Add(
                    "motion does not correct eddy currents in this scan, because its directions are too unevenly spread "
                        + "to predict each other. Give eddy=false to accept that."
                );
        }
        else if (call.Get(Eddy) || call.Get(Outliers))
        {
            Warnings.Add(
                "motion corrects only head motion in this scan: eddy currents and dropouts can be estimated only in "
                    + $"a shell of at least {ShellModel.MinDirections} directions. "
                    + "Give eddy=false outliers=false to accept that."
            );
        }
    }

    /// <summary>Assumes anterior–posterior phase encoding, or left–right for coronal slices.</summary>
    private int Assume(Grid grid, int sliceAxis)
    {
        int NearestTo(int world) => Enumerable.Range(0, 3).MaxBy(axis => Math.Abs(grid.VoxelFrame[world, axis]));
        bool isCoronal = NearestTo(1) == sliceAxis;
        int axis = NearestTo(isCoronal ? 0 : 1);
        Warnings.Add(
            "No sidecar gives PhaseEncodingDirection, so motion assumed that the phase was encoded "
                + $"along {AxisNames[axis]} ({(isCoronal ? "left–right" : "anterior–posterior")}). "
                + "Confirm or change that with phase-axis=."
        );
        return axis;
    }
}
