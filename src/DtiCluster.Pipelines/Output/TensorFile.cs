using System.Text.Json.Nodes;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Output;

/// <summary>Writes tensors in the component order, axes and unit of another tool.</summary>
internal static class TensorFile
{
    public static void Write(StepOutput output, TensorField field, TensorFormat format, string name)
    {
        DiffusivityUnit unit =
            field.Model == TensorModel.Structure ? DiffusivityUnit.Arbitrary : format.Unit ?? DiffusivityUnit.Standard;
        Matrix3 fromWorld = format.Frame.Axes(field.Grid, NrrdTensorLayout.Frame).Transposed;
        float[] toStored = TensorConvention.Map(
            TensorFormats.Fsl.Components,
            format.Components,
            fromWorld,
            1 / unit.Factor
        );

        ImageLayout layout =
            format == TensorFormats.Nrrd
                ? new NrrdTensorLayout()
                : new NiftiLayout(6) { SymmetricMatrix = format.MatrixIntent };
        var image = new OutputImage(name, $"Tensors as {format.Order} in {format.FrameName}.", layout)
        {
            Units = unit.Ascii,
        };
        image.Details[TensorSidecar.FormatKey] = format.Name;

        // BIDS defines only one component order, so with any other order this key would mislead a reader.
        if (format == TensorFormats.Fsl)
        {
            image.Details["OrientationEncoding"] = new JsonObject
            {
                ["Type"] = "tensor",
                ["Reference"] = "bvec",
                ["EncodingAxis"] = 3,
                ["TensorRank"] = 2,
            };
        }

        int leading = layout.Volumes - 6;
        output.Write([image], (z, slice) =>
        {
            if (leading == 1)
                field.Mask[z][0].CopyTo(slice[0]);
            Planes.Mix(field.Values[z], field.Mask[z], toStored, slice.Part(leading, 6));
        });
    }
}
