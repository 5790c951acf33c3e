using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Sheets;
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

    /// <summary>Null if no report is wanted.</summary>
    public required ScanSheet? Sheet { get; init; }

    /// <summary>For a long step: call it with the fraction that is done.</summary>
    public required Action<double> Progress { get; init; }

    /// <summary>The current field.</summary>
    public TensorField Tensors => Take(Kinds.Tensors);

    /// <summary>Writes images on the current field's grid.</summary>
    public StepOutput Output => OutputFor(Tensors);

    /// <summary>Makes these the current tensors.</summary>
    public void Replace(TensorField tensors) => Replace(Kinds.Tensors, tensors);

    /// <summary>The current field in the log domain, as a new field of six-vectors.</summary>
    public Field Logs() => Logs(Tensors);

    public Field Logs(TensorField tensors)
    {
        int[] raised = new int[tensors.Shape.Depth];
        Field logs = Tiles.Map(tensors.Shape, Bytes.TensorChannels, (z, slice) =>
            raised[z] = LogDomain.ToLog(tensors.Values[z], tensors.Mask[z], tensors.Unit, slice)
        );
        Findings.Measure("floored_voxels", Tiles.Reduce<long>(raised.Length, z => raised[z], (a, b) => a + b));
        return logs;
    }

    /// <summary>
    /// Turns six-vectors on the current grid back into tensors, in place, and makes them the current field.
    /// </summary>
    public void ReplaceFromLogs(Field logs)
    {
        TensorField tensors = Tensors;
        Tiles.ForEach(logs.Shape.Depth, z => LogDomain.FromLog(logs[z], tensors.Mask[z], tensors.Unit, logs[z]));
        Replace(tensors with { Values = logs });
    }
}
