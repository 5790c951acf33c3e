using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Steps.Tensors;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Frequencies;

internal sealed class ConvolveStep : ScanStep
{
    private const string Self = "self";

    // Half the peak number of channels: one spectrum and its transpose (2 × 8), and the other field (6).
    private const int TransformedChannels = BiquaternionTransform.Channels + Bytes.TensorChannels / 2;

    private static readonly Parameter<string> With = Parameter.File(
        "with",
        "The right-hand field: the current one, or a tensor file with the same voxels. --tensor-format applies to it too.",
        Self
    );

    public override string Name => "convolve";

    public override string Summary =>
        "Writes the norm of the periodic biquaternion convolution of the field with itself or with another.";

    public override string Advice =>
        "Use it to repeat Nand and colleagues' experiment of matching one tensor field with another. The response "
        + "depends on the axes, so use register to align scans.";

    public override string Example => "convolve with=self";

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Biquaternions];

    protected override IReadOnlyList<Parameter> Parameters => [With];

    public override string MethodsText(StepCall call) =>
        $"The log tensors were convolved, as biquaternions, with {(call.Files.Any() ? call.FileName(With) : "themselves")}";

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map("convolution", call.Desc)];

    public override Footprint Plan(StepPlan plan)
    {
        long transforms = Field.BytesToTranspose(plan.Grid.Shape, TransformedChannels);
        if (Other(plan.Call, plan.Setting, plan.Grid) is not { } other)
            return new(transforms);
        plan.DependsOn(other.Files);
        foreach (string warning in other.Warnings)
            plan.Warn(warning);
        return TensorInput.Plan(other) + new Footprint(transforms);
    }

    public override void Run(StepContext context)
    {
        Field left = context.Logs();
        Field right = Other(context.Call, context.Setting, context.Tensors.Grid) is { } other
            ? context.Linear(TensorInput.Read(context, other))
            : left;
        Field convolution = Convolution.Of(context.Tiles, left, right);
        var image = new OutputImage(
            Writes(context.Call).Single(),
            "The norm of the periodic biquaternion convolution of the log tensors."
        );
        context.Output.Write([image], (z, slice) => Magnitudes.Of(convolution[z], slice));
    }

    /// <summary>
    /// Opens the other field. A convolution depends only on offsets, so its voxels need the same size and axes but not
    /// the same origin.
    /// </summary>
    private static ScanReader? Other(StepCall call, ScanSetting setting, Grid grid)
    {
        if (call.Get(With) == Self)
            return null;
        string path = setting.Expand(call.Get(With));
        var other = ScanReader.Open(
            setting.Storage,
            new Scan { Source = setting.Scan.Source, Image = path },
            setting.Rules
        );
        if (other.Kind != ScanKind.Tensors)
            throw new InputException(
                path,
                "it holds no tensors",
                "Give convolve a tensor file, such as the save step writes."
            );

        double distance = grid.Shape.Distance(grid.ToWorld, other.Grid.ToWorld with { Offset = grid.ToWorld.Offset });
        if (other.Grid.Shape == grid.Shape && distance < 0.05 * grid.SmallestEdge)
            return other;
        throw new InputException(
            path,
            other.Grid.Shape == grid.Shape
                ? "its voxels differ in size or direction from the field's"
                : $"it has {other.Grid.Shape} voxels, but the field has {grid.Shape}",
            "Put it on the field's grid first, with the steps \"transform reference=<the scan>\" and save."
        );
    }
}
