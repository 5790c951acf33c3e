using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.StructureTensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Steps.Tensors;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Structure;

internal sealed class EnhanceStep : Step
{
    private static readonly Parameter<int> Length = Parameter.Whole(
        "length",
        5,
        1,
        99,
        "How many samples to average, one smallest voxel edge apart."
    );

    public override string Name => "enhance";

    public override string Summary =>
        "Writes the 3D image averaged along its structure tensors, which lessens noise and keeps the texture.";

    public override string MethodsText => "The image was averaged along its structure tensors' first eigenvector";

    public override string Example => "enhance length=7";

    public override StepEffects Effects => StepEffects.Writes;

    public override IReadOnlyList<string> Citations => [Literature.StructuralTensors];

    protected override IReadOnlyList<Parameter> Parameters => [Length];

    public override void Check(StepCall call, IReadOnlyList<StepCall> earlier)
    {
        if (earlier is not [{ Step.Reads: ScanKind.Anatomical }, ..])
            throw call.Refusal(
                "it needs a 3D image and its structure tensors",
                "Start the pipeline with structure-tensor."
            );
        if (earlier.Any(other => other.Step is TransformStep))
            throw call.Refusal("transform has moved the tensors away from the image", "Put enhance before it.");
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [OutputName.Other("T1w.nii.gz", call.Desc ?? "enhanced")];

    public override Footprint Plan(StepPlan plan) =>
        new(
            AnatomicalImage.Bytes(plan) + plan.Channels(1),
            plan.Halo(new Enhancement(plan.Grid, plan.Call.Get(Length)).Reach, 2)
        );

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        var enhancement = new Enhancement(field.Grid, context.Call.Get(Length));
        Field image = tiles.ExchangeHalos(AnatomicalImage.Read(context), enhancement.Reach);
        Field mask = tiles.ExchangeHalos(field.Mask, enhancement.Reach);
        var output = new OutputImage(Writes(context.Call).Single(), "The image, averaged along the first eigenvector.")
        {
            Units = "arbitrary",
        };
        context.Output.Write([output], (z, slice) => enhancement.Apply(image, mask, field.Values[z], z, slice));
    }
}
