using System.Text.Json.Nodes;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class SaveStep : Step
{
    public override string Name => "save";

    public override string Summary => "Writes the tensors.";

    public override string Example => "save desc=raw";

    public override StepEffects Effects => StepEffects.Writes;

    protected override IReadOnlyList<Parameter> Parameters => [];

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map("diffusivity", call.Desc)];

    public override Footprint Plan(StepPlan plan) => new(plan.Channels(6));

    public override void Run(StepContext context)
    {
        TensorField field = context.Tensors;
        float[] toStored = TensorFrames.Congruence(field.Grid.BvecFrame.Transposed);
        var image = new OutputImage(Writes(context.Call).Single(), "Tensors as xx xy xz yy yz zz.", 6) { Units = field.Units() };
        image.Details["OrientationEncoding"] = new JsonObject { ["Type"] = "tensor", ["Reference"] = "bvec", ["EncodingAxis"] = 3 };
        context.Output.Write([image], (z, slice) => Planes.Mix(field.Values[z], field.Mask[z], toStored, slice));
    }
}
