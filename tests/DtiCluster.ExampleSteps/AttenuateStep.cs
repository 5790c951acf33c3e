using System.Numerics.Tensors;
using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.ExampleSteps;

/// <summary>Changes the volumes before the fit, once by slab and once by volume.</summary>
internal sealed class AttenuateStep : ScanStep
{
    private static readonly Parameter<double> By = Parameter.Number("by", 0.0005, 0, 0.01, "In mm²/s.");

    public override string Name => "attenuate";
    public override string Summary => "Adds to every diffusivity, and reverses the order of the slices.";
    public override string Advice => "It serves the tests alone.";
    public override string Example => "attenuate";
    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes];
    public override IReadOnlyList<ValueKind> Gives => [Kinds.Volumes];
    protected override IReadOnlyList<Parameter> Parameters => [By];

    public override string MethodsText(StepCall call) => "The volumes were attenuated";

    public override Footprint Plan(StepPlan plan)
    {
        long series = VolumeStore.BytesInMemory(plan.Grid.Shape, plan.Setting.Reader.Input.Image.Volumes);
        return new(2 * series, plan.Bytes.Of(Tiles.VolumesAtOnce));
    }

    public override void Run(StepContext context)
    {
        DiffusionVolumes volumes = context.Take(Kinds.Volumes);
        DiffusionVolumes attenuated = volumes.MapSlices(context.Tiles, (_, slice) =>
        {
            foreach (Measurement measurement in volumes.Gradients.Measurements)
            {
                Span<float> plane = slice[measurement.Volume];
                TensorPrimitives.Multiply(plane, (float)Math.Exp(-measurement.B * context.Call.Get(By)), plane);
            }
        });
        context.Replace(Kinds.Volumes, attenuated.MapVolumes(context.Tiles, (_, volume) => ReverseSlices(volume)));
    }

    private static void ReverseSlices(IVolume volume)
    {
        float[][] slices = [.. Enumerable.Range(0, volume.Shape.Depth).Select(z => volume[z][0].ToArray())];
        for (int z = 0; z < slices.Length; z++)
            slices[^(z + 1)].CopyTo(volume[z][0]);
    }
}
