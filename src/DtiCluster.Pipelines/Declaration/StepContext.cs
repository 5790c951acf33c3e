using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>The context of a part that works on one scan.</summary>
internal sealed class StepContext(
    StepCall call,
    ScanPart part,
    ItemFiles files,
    Findings findings,
    Func<ValueKind, object?> take
) : PartContext(call, part, files, findings, take)
{
    public required ScanSetting Setting { get; init; }

    /// <summary>The grid of the values that the part gives, as its plan determined it.</summary>
    public required Grid PlannedGrid { get; init; }

    /// <summary>The scan's QC page, or null if no report is wanted.</summary>
    public required QcPage? QcPage { get; init; }

    /// <summary>A long part calls this with the fraction of its work that is done.</summary>
    public required Action<double> Progress { get; init; }

    /// <summary>The current tensors.</summary>
    public TensorField Tensors => Take(Kinds.Tensors);

    /// <summary>Writes images on the grid of the current tensors.</summary>
    public StepOutput Output => OutputFor(Tensors);

    /// <summary>Makes these the current tensors.</summary>
    public void Replace(TensorField tensors) => Replace(Kinds.Tensors, tensors);

    /// <summary>The current tensors in the log domain, as a new field of six-vectors.</summary>
    public Field Logs() => Linear(Tensors);

    /// <summary>An image in the domain in which it is averaged, as a new field.</summary>
    public Field Linear(ImageValue image)
    {
        int[] raised = new int[image.Shape.Depth];
        Field linear = Tiles.Map(image.Shape, image.Values.Channels, (z, slice) =>
            raised[z] = image.ToLinear(image.Values[z], image.Mask[z], slice)
        );
        if (image is TensorField)
            Findings.Measure("floored_voxels", Tiles.Reduce<long>(raised.Length, z => raised[z], (a, b) => a + b));
        return linear;
    }

    /// <summary>Converts six-vectors on the current grid back to tensors, in place, and makes them the current tensors.</summary>
    public void ReplaceFromLogs(Field logs) => ReplaceFromLinear(Kinds.Tensors, logs);

    /// <summary>The inverse of <see cref="Linear"/>, in place. The result replaces the current image of that kind.</summary>
    public void ReplaceFromLinear(ValueKind kind, Field linear)
    {
        ImageValue image = TakeImage(kind);
        Tiles.ForEach(linear.Shape.Depth, z => image.FromLinear(linear[z], image.Mask[z]));
        ReplaceImage(kind, image with { Values = linear });
    }
}
