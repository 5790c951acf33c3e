using DtiCluster.Numerics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;

namespace DtiCluster.Pipelines.Steps.Registration;

internal sealed class RegisterStep : Step
{
    public override string Name => "register";

    public override string Summary =>
        "Registers the tensors to a reference or to the cohort's own template, and writes the warps both ways.";

    public override string Advice =>
        "Use it before template, compare, or regions with an atlas. to=cohort favours no group and no scanner, "
        + "and takes several times as long as a given reference. Resampling lowers FA a little, and a warp partly "
        + "closes lesions.";

    public override string Example => "register to=cohort";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations =>
        [Literature.Demons, Literature.MeanShape, Literature.Reorientation, Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters => [To, RegisterParameters.Type, Space, Then];

    public override string MethodsText(StepCall call) =>
        $"Each scan was registered {call.Get(RegisterParameters.Type) switch { RegistrationType.Rigid => "rigidly", RegistrationType.Affine => "affinely", _ => "diffeomorphically" }} to "
        + (
            call.IsToCohort()
                ? "a template of the cohort's mean shape, by its whole tensors"
                : $"the reference image {call.FileName(To)}"
        )
        + (call.Has(Then) ? $", and that template to the reference image {call.FileName(Then)}" : "")
        + "; the tensors were resampled once, in the log domain, and turned with the transform";

    public override IEnumerable<Citation> CitationsOf(StepCall call) =>
        Citations.Where(work =>
            (work != Literature.MeanShape || call.IsToCohort())
            && (work != Literature.Demons || call.Get(RegisterParameters.Type) == RegistrationType.Nonlinear)
        );

    public override string SpaceOf(StepCall call) => call.SpaceLabel();

    public override void Check(StepCall call, IReadOnlyList<StepCall> earlier)
    {
        if (call.Has(Then) && !call.IsToCohort())
            throw call.Refusal(
                "then= takes the cohort's own template further, and to= is a file",
                "Write to=cohort, or leave then= out."
            );
        if (call.Optional(Then)?.Contains('{', StringComparison.Ordinal) == true)
            throw call.Refusal(
                "then= is one image for the whole cohort, and its path has a {…} in it",
                "Name one file."
            );
        if (call.SpaceLabel().Equals("dwi", StringComparison.OrdinalIgnoreCase))
            throw call.Refusal("dwi is the label of each scan's own space", "Choose another space=.");
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [
            call.WarpName(),
            call.InverseWarpName(),
            call.MaskName(),
            .. call.IsToCohort()
                ? [call.TemplateName("diffusivity"), call.TemplateName("fa"), call.VarianceName()]
                : Array.Empty<string>(),
        ];

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        call.IsToCohort()
            ?
            [
                .. TemplateRounds.Parts,
                .. call.Has(Then) ? [StandardSpace.Part] : Array.Empty<Part>(),
                ScanRegistration.ToTemplate(call),
                TemplateSummary.Part(call),
            ]
            : [ScanRegistration.ToImage];
}
