using System.Text.Json.Nodes;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class SaveStep : ScanStep
{
    private static readonly Parameter<Tool> Format = Parameter.Choice<Tool>(
        "format",
        "Whose order of components, axes and unit to write. nrrd is for Slicer and Teem; the others are NIfTI."
    );

    private enum Tool
    {
        Fsl,
        Mrtrix,
        Ants,
        Dipy,
        Dtitk,
        Nrrd,
        Tortoise,
    }

    public override string Name => "save";

    public override string Summary => "Writes the tensors, in the convention of the tool that is to read them.";

    public override string Advice =>
        "Use it to hand the tensors to another tool, to view, or to a later run. They take six times the room "
        + "of a map.";

    public override string Example => "save format=mrtrix desc=raw";

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters => [Format];

    public override string? MethodsText(StepCall call) => null;

    public override IEnumerable<string> Writes(StepCall call) =>
        [OutputName.Map("diffusivity", call.Desc, call.Get(Format) == Tool.Nrrd ? ".nrrd" : ".nii.gz")];

    public override Footprint Plan(StepPlan plan) => new(plan.Bytes.MaskedTensors);

    public override void Run(StepContext context) =>
        Write(
            context.Output,
            context.Tensors,
            TensorFormats.Named(Parameter.Word(context.Call.Get(Format))),
            Writes(context.Call).Single()
        );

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

        // BIDS knows one order only, so its key would make a reader misread any other.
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
