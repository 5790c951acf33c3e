using DtiCluster.Numerics;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Embedding;

internal sealed class TextureStep : ScanStep
{
    private static readonly Parameter<string> Prefix = Parameter.Label("desc", "Prefix the column names with <this>_.");

    private static readonly string[] Images = ["dm", "fa", "md"];

    public override string Name => "texture";

    public override string Summary =>
        $"Adds to cohort.tsv the entropy ({Texture.Levels} grey levels), contrast and correlation ({Texture.PairLevels} levels, "
        + "neighbours along each axis) of the diffusion map, FA and MD, and Pearson's r of the first with the others.";

    public override string Advice =>
        "Use it to repeat Aarabi and Saligheh Rad's comparison of the diffusion map with FA and MD. Its "
        + "p-values assume that voxels are independent, and so are too small.";

    public override string Example => "texture";

    public override IReadOnlyList<Citation> Citations => [Literature.EmbeddedTensors];

    protected override IReadOnlyList<Parameter> Parameters => [Prefix];

    public override string MethodsText(StepCall call) =>
        "The maps' texture was described by their entropy and their co-occurrence statistics";

    public override IReadOnlyList<ValueKind> TakesOf(StepCall call) => [Kinds.Tensors, call.Map(Images[0]).Kind];

    public override IEnumerable<string> ResultColumns(StepCall call) => [$"{PrefixOf(call)}{Images[0]}_entropy"];

    public override Footprint Plan(StepPlan plan) =>
        new(plan.Bytes.Of(Images.Length), plan.Bytes.Halo(1).Of(Images.Length) + plan.Bytes.Halo(1).Map);

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        int depth = context.Tensors.Shape.Depth;
        string prefix = PrefixOf(context.Call);
        void Note(string column, double value) => context.Findings.Measure(prefix + column, value);

        Field mean = context.TakeImage(context.Call.Map(Images[0]).Kind).Values;
        Field maps = tiles.Map(field.Shape, Images.Length, (z, slice) =>
        {
            mean[z][0].CopyTo(slice[0]);
            new TensorMaps(Measure.Fa, Measure.Md).Compute(field.Values[z], field.Mask[z], slice.Part(1, 2));
        });
        Field images = tiles.ExchangeHalos(maps, 1);
        Field mask = tiles.ExchangeHalos(field.Mask, 1);
        Moments[] moments =
        [
            .. Images.Select(
                (_, k) => tiles.Reduce(depth, z => Moments.Of(maps[z][k], Masks.Indices(mask[z])), (a, b) => a + b)
            ),
        ];
        foreach ((int k, string name) in Images.Index())
        {
            var texture = Texture.Of(tiles.Sum(depth, z => Texture.Count(images, k, mask, z, moments[k])));
            Note($"{name}_entropy", texture.Entropy);
            Note($"{name}_contrast", texture.Contrast);
            Note($"{name}_correlation", texture.Correlation);
        }

        foreach ((int k, string name) in Images.Index().Skip(1))
        {
            double CoScatter(int z) =>
                Masks.Indices(mask[z]).Sum(i => (maps[z][0][i] - moments[0].Mean) * (maps[z][k][i] - moments[k].Mean));
            var pearson = Correlation.Of(tiles.Reduce(depth, CoScatter, (a, b) => a + b), moments[0], moments[k]);
            Note($"dm_{name}_r", pearson.R);
            Note($"dm_{name}_p", pearson.P);
            Note($"dm_{name}_r_low", pearson.Interval.Low);
            Note($"dm_{name}_r_high", pearson.Interval.High);
        }
    }

    private static string PrefixOf(StepCall call) => call.Optional(Prefix) is { } label ? $"{label}_" : "";
}
