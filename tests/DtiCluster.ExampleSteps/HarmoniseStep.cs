using System.Text.Json.Serialization;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.ExampleSteps;

/// <summary>
/// A step that loops over the cohort. In the first round each scan's size is its mean diffusivity, and in each later
/// one it moves halfway to the cohort's mean. The loop converges in its third round, and the tensors are then scaled to
/// their size.
/// </summary>
internal sealed partial class HarmoniseStep : Step
{
    private const int MaxRounds = 10;
    private const int LastRound = 3;

    /// <summary>
    /// While the file that this variable names exists, sub-02 stops in its second round, to be killed there.
    /// </summary>
    private const string GateVariable = "EXAMPLE_GATE";

    private static readonly ValueKind<Size> Own = new("size", new JsonCache<Size>(SizeJson.Default.Size));
    private static readonly ValueKind<Size> Mean = new("mean-size", new JsonCache<Size>(SizeJson.Default.Size));

    public override string Name => "harmonise";
    public override string Summary => "Brings each scan's mean diffusivity nearer to the cohort's.";
    public override string Advice => "It serves the tests alone.";
    public override string Example => "harmonise";
    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];
    protected override IReadOnlyList<Parameter> Parameters => [];

    public override string MethodsText(StepCall call) => "The scans were harmonised";

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new Loop(
                MaxRounds,
                new ScanPart(_ => default, Approach) { Takes = [Kinds.Tensors, Own, Mean], Gives = [Own] },
                new CohortPart(plan => plan.Demand(blocks: 1, 0, 0), Average) { Takes = [Own], Gives = [Mean] }
            ),
            new ScanPart(plan => new(plan.Bytes.Tensors), Scale)
            {
                Takes = [Kinds.Tensors, Own],
                Gives = [Kinds.Tensors],
            },
        ];

    private static void Approach(StepContext context)
    {
        string? gate = Environment.GetEnvironmentVariable(GateVariable);
        for (; context is { Round: 2, Setting.Scan.Source: "sub-02" } && File.Exists(gate); Thread.Sleep(50))
            File.WriteAllText(gate + ".reached", "");

        double size = context.Find(Own) is { } own
            ? (own.Value + context.Take(Mean).Value) / 2
            : MeanDiffusivity(context);
        context.Give(Own, new(size));
    }

    private static void Average(CohortContext context)
    {
        context.Give(Mean, new(context.Plan.Scans.Average(scan => context.Read(Own, scan).Value)));
        context.Converged = context.Round == LastRound;
    }

    private static void Scale(StepContext context)
    {
        TensorField field = context.Tensors;
        float factor = (float)(context.Take(Own).Value / MeanDiffusivity(context));
        Field scaled = context.Tiles.Map(field.Shape, Bytes.TensorChannels, (z, slice) =>
            Planes.AddScaled(field.Values[z].All, factor, slice.All)
        );
        context.Replace(field with { Values = scaled });
    }

    private static double MeanDiffusivity(StepContext context)
    {
        TensorField field = context.Tensors;
        TensorCensus census = context.Tiles.Reduce(
            field.Shape.Depth,
            z => TensorCensus.Of(field.Values[z], field.Mask[z]),
            (a, b) => a + b
        );
        return census.MdSum / census.Voxels;
    }

    private sealed record Size(double Value);

    [JsonSerializable(typeof(Size))]
    private sealed partial class SizeJson : JsonSerializerContext;
}
