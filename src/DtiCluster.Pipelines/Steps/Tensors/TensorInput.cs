using DtiCluster.Formats.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

/// <summary>Reads a tensor file, and runs the gradient check on one that another tool wrote.</summary>
internal static class TensorInput
{
    public static Footprint Plan(ScanReader reader) => reader.PlanTensors() + GradientCheck.Plan(reader.Grid);

    public static TensorField Read(StepContext context, ScanReader reader)
    {
        (TensorField tensors, TensorFrame? frame) = reader.ReadTensors(context.Tiles, context.Findings);
        return frame is null
            ? tensors
            : GradientCheck.Run(
                context,
                tensors,
                new(frame.Value, reader.Input.Image.Header.MeasurementFrame),
                "Check --tensor-format and the gradient table of the fit"
            );
    }
}
