using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.ExampleSteps;

/// <summary>Gives a new map. No other file knows of it, and yet every step that takes FA takes this map too.</summary>
internal sealed class SpreadStep : ScanStep
{
    private static readonly MapKind Spread = new(
        new("spread", "Largest minus smallest eigenvalue") { Units = "mm^2/s", Range = new(0, 2e-3) }
    )
    {
        MadeBy = "spread",
    };

    public override string Name => "spread";
    public override string Summary => "Makes the map spread, the difference between the extreme eigenvalues.";
    public override string Advice => "It serves only the tests.";
    public override string Example => "spread";
    public override IReadOnlyList<ValueKind> Gives => [Spread];
    protected override IReadOnlyList<Parameter> Parameters => [];

    public override string MethodsText(StepCall call) => "The spread of the eigenvalues was computed";

    public override Footprint Plan(StepPlan plan) => new(plan.Bytes.Of(3));

    public override void Run(StepContext context)
    {
        TensorField tensors = context.Tensors;
        var extremes = new TensorMaps(Measure.L1, Measure.L3);
        Field both = context.Tiles.Map(tensors.Shape, 2, (z, slice) =>
            extremes.Compute(tensors.Values[z], tensors.Mask[z], slice)
        );
        Field spread = context.Tiles.Map(tensors.Shape, 1, (z, slice) =>
            Planes.Mix(both[z], tensors.Mask[z], [1, -1], slice)
        );
        context.Replace(Spread, Spread.From(tensors, spread));
    }
}
