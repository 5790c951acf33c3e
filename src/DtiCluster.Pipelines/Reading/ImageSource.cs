using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Reading;

/// <summary>A scan in one of the field's image formats.</summary>
internal sealed class ImageSource(ScanInput input) : Source
{
    public override Grid Grid => input.Image.Grid;

    public override ScanKind Kind => input.Kind;

    public override IReadOnlyList<string> Files => input.Files;

    public override IReadOnlyList<string> Warnings => input.Warnings;

    public override ScanInput Input => input;

    public override IEnumerable<string> Inspect() => Kind == ScanKind.Tensors ? Remarks(input.ReadConvention()) : [];

    public override Footprint PlanTensors(StepPlan plan) =>
        new(
            ImageTiles.BytesToLoad(input.Image) + plan.Channels(7),
            (input.Mask is null ? 0 : plan.Channels(1)) + GradientCheck.Bytes(plan)
        );

    /// <summary>The mask is the finite, non-zero tensors within the user's mask.</summary>
    public override TensorField ReadTensors(StepContext context)
    {
        using Samples samples = ImageTiles.Load(context, input.Image);
        TensorConvention convention = context.Tiles.Compute(() => input.ReadConvention(samples));
        foreach (string warning in Remarks(convention))
            context.Findings.Warn(warning);

        Field mask = input.Mask is null
            ? context.Tiles.Map(Grid.Shape, 1, (_, slice) => slice[0].Fill(1))
            : ImageTiles.ReadMask(context, input.Mask, Grid);
        Field tensors = context.Tiles.Map(Grid.Shape, 6, (z, slice) =>
        {
            using var stored = new BorrowedSlice(slice.Width, slice.Height, input.Image.Volumes);
            for (int volume = 0; volume < input.Image.Volumes; volume++)
                samples.Read(volume, z, stored.Slice[volume]);
            if (convention.ConfidenceVolume is { } confidence)
                ExcludeDoubtful(stored.Slice[confidence], mask[z][0]);
            Planes.Mix(stored.Slice, mask[z], convention.ToWorld, slice);
            Masks.OfValues(slice, mask[z]);
            Masks.Clear(slice, mask[z]);
        });
        var field = new TensorField(Grid, tensors, mask) { Interpretation = convention.Explanation };
        return convention.StructureUnit is { } unit
            ? field with
            {
                Model = TensorModel.Structure,
                Unit = unit,
            }
            : GradientCheck.Run(
                context,
                field,
                convention.Frame,
                "Check --tensor-format and the gradient table of the fit"
            );
    }

    private static IEnumerable<string> Remarks(TensorConvention convention) =>
        convention.Inferred ? convention.Warnings.Prepend(convention.Explanation) : convention.Warnings;

    /// <summary>Teem's convention: a tensor counts if its confidence is at least one half.</summary>
    private static void ExcludeDoubtful(ReadOnlySpan<float> confidence, Span<float> mask)
    {
        for (int voxel = 0; voxel < mask.Length; voxel++)
            mask[voxel] = confidence[voxel] >= 0.5f ? mask[voxel] : 0;
    }
}
