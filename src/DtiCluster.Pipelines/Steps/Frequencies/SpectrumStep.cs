using System.Text.Json.Nodes;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Biquaternions;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Frequencies;

internal sealed class SpectrumStep : ScanStep
{
    private static readonly Parameter<Root> Axis = Parameter.Choice<Root>(
        "axis",
        "The root of -1: Nand and colleagues' i + (1+I)j + (1-I)k, or (i+j+k)/√3, which preserves energy."
    );

    private static readonly Parameter<TransformSide> Side = Parameter.Choice<TransformSide>(
        "side",
        "The side on which the exponential multiplies."
    );

    private static readonly Parameter<int> Dims = Parameter.Whole(
        "dims",
        3,
        2,
        3,
        "3 transforms the volume, and 2 each slice."
    );

    private enum Root
    {
        Complex,
        Real,
    }

    public override string Name => "spectrum";

    public override string Summary =>
        "Writes the magnitude of the field's biquaternion Fourier transform, with zero frequency in the middle.";

    public override string Advice =>
        "Use it to see at which scales and in which directions the tensors vary. It changes with the head's "
        + "position, so it cannot be compared between scans.";

    public override string Example => "spectrum axis=real";

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Biquaternions];

    protected override IReadOnlyList<Parameter> Parameters => [Axis, Side, Dims];

    public override string MethodsText(StepCall call) =>
        $"The log tensors' biquaternion Fourier spectrum was computed in {call.Get(Dims)} dimensions, "
        + $"{Parameter.Word(call.Get(Side))}-sided and about a {Parameter.Word(call.Get(Axis))} axis";

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map("spectrum", call.Desc)];

    public override Footprint Plan(StepPlan plan) =>
        new(
            Field.BytesToTranspose(plan.Grid.Shape, Bytes.TensorChannels)
                + plan.Bytes.Of(BiquaternionTransform.Channels)
        );

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        StepCall call = context.Call;
        Grid grid = context.Tensors.Grid;
        int dims = call.Get(Dims);
        int depth = grid.Shape.Depth;
        Biquaternion axis = call.Get(Axis) == Root.Complex ? Biquaternion.ComplexAxis : Biquaternion.RealAxis;
        Field spectrum = new BiquaternionTransform(axis, call.Get(Side), SliceBySlice: dims == 2).Apply(
            tiles,
            context.Logs()
        );
        Field norms = tiles.Map(grid.Shape, 1, (z, slice) => Magnitudes.Of(spectrum[z], slice));

        int SourceOf(int z) => dims == 2 ? z : Uncentred(z, depth);
        Field gathered = tiles.Gather(norms, tiles.Own(depth).Indices.Select(SourceOf));
        var image = new OutputImage(
            Writes(call).Single(),
            "The magnitude of the biquaternion Fourier transform of the log tensors."
        );
        image.Details["ZeroFrequencyIndex"] = new JsonArray([
            .. Enumerable.Range(0, dims).Select(a => (JsonNode)(grid.Shape[a] / 2)),
        ]);
        image.Details["CyclesPerMmPerVoxel"] = new JsonArray([
            .. Enumerable.Range(0, dims).Select(a => (JsonNode)(1 / (grid.Shape[a] * grid.Spacing[a]))),
        ]);
        context.Output.Write([image], (z, slice) => Centre(gathered[SourceOf(z)], slice));
    }

    /// <summary>Maps an index in the centred spectrum to its frequency index.</summary>
    private static int Uncentred(int index, int length) => (index + length - length / 2) % length;

    private static void Centre(Slice norms, Slice centred)
    {
        for (int y = 0, first = Uncentred(0, norms.Width); y < norms.Height; y++)
        {
            Span<float> from = norms.Row(0, Uncentred(y, norms.Height));
            Span<float> to = centred.Row(0, y);
            from[first..].CopyTo(to);
            from[..first].CopyTo(to[^first..]);
        }
    }
}
