using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.ExampleSteps;

internal sealed class BoxStep : ScanStep
{
    private static readonly Parameter<int> Radius = Parameter.Whole("radius", 1, 1, 10, "Voxels on each side.");

    public override string Name => "box";
    public override string Summary => "Averages whole tensors over a cube, in the log domain.";
    public override string Advice => "Use it for a quick look. It blurs edges, and lowers FA.";
    public override string Example => "box radius=2";
    public override IReadOnlyList<ValueKind> Takes => [Kinds.Tensors];
    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];
    protected override IReadOnlyList<Parameter> Parameters => [Radius];

    public override string MethodsText(StepCall call) => "The tensors were averaged over a cube in the log domain";

    public override Footprint Plan(StepPlan plan)
    {
        long logs = plan.Bytes.Tensors;
        long averaged = plan.Bytes.Tensors;
        return new(logs + averaged, plan.Bytes.Halo(plan.Call.Get(Radius)).MaskedTensors);
    }

    public override void Run(StepContext context)
    {
        var box = SeparableFilter.Box(2 * context.Call.Get(Radius) + 1);
        context.ReplaceFromLogs(box.ApplyWithin(context.Tiles, context.Logs(), context.Tensors.Mask));
    }
}
