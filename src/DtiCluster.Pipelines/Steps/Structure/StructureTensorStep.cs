using System.Globalization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.StructureTensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Structure;

internal sealed class StructureTensorStep : ScanStep
{
    // The largest plausible brain volume, in ml.
    private const double LargestBrain = 2400;

    private static readonly Parameter<StructureMethod> Method = Parameter.Choice<StructureMethod>(
        "method",
        "variance is Jung and colleagues' fit to the variance along a few lines. gradient finds directions far more accurately."
    );

    private static readonly Parameter<Region> Mask = Parameter.Choice<Region>(
        "mask",
        "The mask to compute if the image has none. brain needs a T1 of a human head."
    );

    private static readonly Parameter<int> Directions = new("directions", "13, 6, 4", "13", DirectionsHelp, text =>
        text is "13" or "6" or "4" ? int.Parse(text, CultureInfo.InvariantCulture) : throw new FormatException()
    )
    {
        Kind = ParameterKind.Whole,
        Range = (4, 13),
    };

    private static readonly Parameter<int> Window = Parameter.Whole(
        "window",
        5,
        3,
        31,
        "The odd number of samples on each line, or of voxels along the edge of the cube that gradient averages over."
    );

    private static readonly Parameter<double> Scale = Parameter.Number(
        "scale",
        null,
        1e-12,
        1e12,
        $"A factor by which the image is multiplied. Default: the one that scales its mean in the mask to {TextureScale.TargetMean}."
    );

    private enum Region
    {
        Head,
        Brain,
    }

    public override string Name => "structure-tensor";

    public override string Summary => "Computes tensors that follow the texture of a 3D image such as a T1.";

    public override string Advice =>
        "Use it to study texture where there is no diffusion scan. Its directions follow the boundaries between "
        + "tissues, and its streamlines do not represent fibres.";

    public override string Example => "structure-tensor method=gradient window=7";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Anatomy, Kinds.Mask];

    public override IReadOnlyList<Citation> Citations => [Literature.StructuralTensors];

    protected override IReadOnlyList<Parameter> Parameters => [Method, Mask, Directions, Window, Scale];

    public override string MethodsText(StepCall call) =>
        "Structure tensors were estimated from the anatomical image's "
        + (
            call.Get(Method) == StructureMethod.Variance
                ? $"variance along {call.Get(Directions)} directions"
                : "gradients"
        )
        + $", in windows of {call.Get(Window)} voxels";

    private static string DirectionsHelp =>
        "The directions along which variance is measured: 13 through a cube, its 6 face diagonals, or 4 within a slice.";

    public override void Check(StepCall call)
    {
        if (call.Get(Window) % 2 == 0)
            throw call.Refusal($"window={call.Get(Window)} is even, so it has no central voxel", "Give an odd number.");
        if (call.Get(Method) == StructureMethod.Gradient && call.Get(Directions) != 13)
            throw call.Refusal(
                "method=gradient has no directions to choose",
                "Leave directions= out, or use method=variance."
            );
    }

    public override Footprint Plan(StepPlan plan)
    {
        // The whole image and its mask are freed before the tensors are computed, so they add to the peak only with
        // several workers.
        long wholeImageAndMask = 2 * plan.Bytes.Map;
        return new(plan.Bytes.MaskedTensors, plan.Bytes.Halo(Kernel(plan.Call, plan.Grid).Reach).Map)
        {
            Gathered = wholeImageAndMask,
        };
    }

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        ScanInput input = context.Setting.Reader.Input;
        Grid grid = input.Image.Grid;
        Field image = context.Take(Kinds.Anatomy);
        Field mask = context.Find(Kinds.Mask) ?? FindMask(context, image, grid);
        context.QcPage?.ShowMaskOn("the image", grid, mask, (z, slice) => image[z].All.CopyTo(slice.All));
        context.Progress(0.3);

        double scale = context.Call.Has(Scale)
            ? context.Call.Get(Scale)
            : TextureScale.TargetMean / Math.Abs(TextureScale.Mean(tiles, image, mask, 0));
        if (!float.IsFinite((float)scale))
        {
            throw new InputException(
                input.Image.Path,
                "the mask is empty, or the image's mean in it is 0",
                "Check the image and its mask, or give scale=."
            );
        }

        context.Findings.Measure("intensity_scale", scale);

        IStructureTensor kernel = Kernel(context.Call, grid);
        Field around = tiles.ExchangeHalos(image, kernel.Reach);
        Field tensors = tiles.Map(grid.Shape, 6, (z, slice) => kernel.Compute(around, (float)scale, mask[z], z, slice));
        float meanEigenvalue = (float)TextureScale.Mean(tiles, tensors, mask, 0, 3, 5);
        context.Replace(
            new(grid, tensors, mask)
            {
                Model = TensorModel.Structure,
                Unit = meanEigenvalue,
                Protocol = ScanProtocol.Of(grid),
            }
        );
    }

    protected override ValueFacts FactsOf(StepCall call, ValueFacts inherited) =>
        inherited with
        {
            Model = BidsModel.Structure.Label,
        };

    private static IStructureTensor Kernel(StepCall call, Grid grid) =>
        call.Get(Method) == StructureMethod.Variance
            ? new VarianceTensor(grid, call.Get(Directions), call.Get(Window))
            : new GradientTensor(grid, call.Get(Window));

    private static Field FindMask(StepContext context, Field image, Grid grid)
    {
        Tiles tiles = context.Tiles;
        using Field whole = tiles.GatherAll(image);
        bool wantsBrain = context.Call.Get(Mask) == Region.Brain;
        BitVolume mask = tiles.Compute(() =>
            (wantsBrain ? T1BrainMask.Find(whole, grid) : null) ?? HeadMask.Find(whole, grid)
        );
        double millilitres = mask.Count * grid.VoxelVolume / 1000;
        if (wantsBrain && millilitres > LargestBrain)
            context.Findings.Warn(
                $"The brain could not be separated from the rest of the head: its mask has {millilitres:F0} ml. Give a mask with --mask."
            );
        return tiles.Map(grid.Shape, 1, mask.CopyTo);
    }
}
