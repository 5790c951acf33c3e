using DtiCluster.Numerics.StructureTensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Structure;

internal sealed class EnhanceStep : ScanStep
{
    private const int ImageAndMask = 2;

    private static readonly Parameter<int> Length = Parameter.Whole(
        "length",
        5,
        1,
        99,
        "The number of samples to average, spaced by the smallest voxel edge."
    );

    public override string Name => "enhance";

    public override string Summary =>
        "Writes the 3D image averaged along its structure tensors, which reduces noise and preserves the texture.";

    public override string Advice =>
        "Use it to reduce the noise of a T1 or another 3D image. It blurs where the direction is wrong.";

    public override string Example => "enhance length=7";

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Tensors, Kinds.Anatomy];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.StructuralTensors];

    protected override IReadOnlyList<Parameter> Parameters => [Length];

    public override string MethodsText(StepCall call) =>
        $"The image was averaged over {call.Get(Length)} samples along its structure tensors' principal eigenvector";

    public override void Check(StepCall call)
    {
        if (call.Available.FactsOf(Kinds.Tensors).Model != BidsModel.Structure.Label)
            throw call.Refusal(
                "it needs a 3D image and its structure tensors",
                "Start the pipeline with structure-tensor."
            );
        if (!call.Available.Space.IsNative)
            throw call.Refusal("transform has moved the tensors away from the image", "Put enhance before it.");
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [OutputName.Other("T1w.nii.gz", call.Desc ?? "enhanced")];

    public override Footprint Plan(StepPlan plan) =>
        new(plan.Bytes.Map, plan.Bytes.Halo(new Enhancement(plan.Grid, plan.Call.Get(Length)).Reach).Of(ImageAndMask));

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        var enhancement = new Enhancement(field.Grid, context.Call.Get(Length));
        Field image = tiles.ExchangeHalos(context.Take(Kinds.Anatomy), enhancement.Reach);
        Field mask = tiles.ExchangeHalos(field.Mask, enhancement.Reach);
        var output = new OutputImage(
            Writes(context.Call).Single(),
            "The image, averaged along the principal eigenvector."
        )
        {
            Units = "arbitrary",
        };
        context.Output.Write([output], (z, slice) => enhancement.Apply(image, mask, field.Values[z], z, slice));
    }
}
