using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>The part that brings one image through the current transform. The dataflow adds one for each current image.</summary>
internal static class Resampling
{
    public static ScanPart PartFor(ValueKind image) =>
        new(plan => Plan(plan, image), context => Run(context, image))
        {
            Takes = [image, Kinds.Transform],
            Gives = [image],
            IsOptional = true,
        };

    private static Footprint Plan(StepPlan plan, ValueKind image)
    {
        long before = image.Size(plan.Grid.Shape, 0);
        plan.Grid = plan.GridOf(Kinds.Transform)!;
        return new(before + image.Size(plan.Grid.Shape, 0)) { Gathered = before };
    }

    private static void Run(StepContext context, ValueKind kind)
    {
        Tiles tiles = context.Tiles;
        ImageValue image = context.TakeImage(kind);
        SpatialTransform transform = context.Take(Kinds.Transform);
        TensorTransform geometry = transform.Geometry with
        {
            From = image.Grid,
            Unit = (image as TensorField)?.Unit ?? 1,
        };
        Field linear = tiles.GatherAll(context.Linear(image));
        Field oldMask = tiles.GatherAll(image.Mask);

        Shape shape = geometry.To.Shape;
        Field mask = tiles.NewField(shape, 1);
        int[] folded = new int[shape.Depth];
        Field values = tiles.Map(shape, linear.Channels, (z, slice) =>
            folded[z] = geometry.Apply(linear, oldMask, z, slice, mask.Allocate(z))
        );

        double[] counts = tiles.Sum(shape.Depth, z => [Planes.Sum(mask[z][0]), folded[z]]);
        if (counts[0] == 0)
            throw new InputException(
                context.Setting.Scan.Image,
                $"{context.Call.Step.Name} leaves no voxel of it on the new grid",
                transform.EmptyResultFix
            );
        if (counts[1] > 0)
            context.Findings.Warn(
                $"The warp folds in {counts[1]} voxels, whose tensors it did not reorient. Check the registration."
            );

        context.ReplaceImage(kind, image with { Grid = geometry.To, Values = values, Mask = mask });
    }
}
