using DtiCluster.Formats.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class SaveStep : ScanStep
{
    private static readonly Parameter<Tool> Format = Parameter.Choice<Tool>(
        "format",
        "The tool whose component order, axes and unit to use. nrrd is for Slicer and Teem; the others are NIfTI."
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

    public override string Summary => "Writes the tensors, in the convention of the tool that will read them.";

    public override string Advice =>
        "Use it to pass the tensors to another tool, to the viewer or to a later run. They take six times the space "
        + "of a map.";

    public override string Example => "save format=mrtrix desc=raw";

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters => [Format];

    public override string? MethodsText(StepCall call) => null;

    public override IEnumerable<string> Writes(StepCall call) =>
        [OutputName.Map("diffusivity", call.Desc, call.Get(Format) == Tool.Nrrd ? ".nrrd" : ".nii.gz")];

    public override Footprint Plan(StepPlan plan) => new(plan.Bytes.MaskedTensors);

    public override void Run(StepContext context) =>
        TensorFile.Write(
            context.Output,
            context.Tensors,
            TensorFormats.Named(Parameter.Word(context.Call.Get(Format))),
            Writes(context.Call).Single()
        );
}
