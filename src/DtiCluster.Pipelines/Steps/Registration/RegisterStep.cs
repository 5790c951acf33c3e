using DtiCluster.Numerics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;

namespace DtiCluster.Pipelines.Steps.Registration;

internal sealed class RegisterStep : Step
{
    public override string Name => "register";

    public override string Summary =>
        "Registers each scan to a reference or to the cohort's own template, resamples its tensors and maps, and writes the warps in both directions.";

    public override string Advice =>
        "Use it before template, compare, or regions with an atlas. to=cohort favours no group and no scanner, "
        + "and takes several times as long as a given reference. Without tensors, the map named fa drives it. "
        + "Resampling tensors lowers FA slightly, which \"maps keep=true\" avoids.";

    public override string Example => "register to=cohort";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations =>
        [Literature.Demons, Literature.MeanShape, Literature.Reorientation, Literature.LogEuclidean];

    public override IReadOnlyList<QualityRule> QualityRules =>
        [
            new(
                "registration",
                "Registration",
                "Whether the scan fits the reference, or is dissimilar, rotated, mirrored or of another size."
            )
            {
                Warned = value => value != "ok",
            },
            new(
                "registration_similarity",
                "Similarity",
                "The correlation of the registered scan's anisotropy with the reference's.",
                decimals: 2
            )
            {
                Low = "Look at the registered FA under the reference's edges.",
                MinFraction = 0.2,
            },
        ];

    protected override IReadOnlyList<Parameter> Parameters => [To, RegisterParameters.Type, SpaceName, Then, Lesion];

    public override string MethodsText(StepCall call)
    {
        string type = call.Get(RegisterParameters.Type) switch
        {
            RegistrationType.Rigid => "rigidly",
            RegistrationType.Affine => "affinely",
            _ => "diffeomorphically",
        };
        bool hasTensors = call.Driver() == Kinds.Tensors;
        string target = call.IsToCohort()
            ? $"a template of the cohort's mean shape, using its {(hasTensors ? "whole tensors" : "FA")}"
            : $"the reference image {call.FileName(To)}";
        return $"Each scan was registered {type} to {target}"
            + (call.Has(Then) ? $", and that template to the reference image {call.FileName(Then)}" : "")
            + (hasTensors ? "; the tensors were resampled once, in the log domain, and reoriented" : "")
            + (
                call.Available.Maps.Any(map => map is { IsImage: true, DerivedFrom: null })
                    ? "; scalar maps were resampled once, trilinearly"
                    : ""
            );
    }

    public override IEnumerable<Citation> CitationsOf(StepCall call) =>
        Citations.Where(work =>
            (work != Literature.MeanShape || call.IsToCohort())
            && (call.Driver() == Kinds.Tensors || (work != Literature.Reorientation && work != Literature.LogEuclidean))
            && (work != Literature.Demons || call.Get(RegisterParameters.Type) == RegistrationType.Nonlinear)
        );

    public override Space SpaceOf(StepCall call) =>
        new(call.SpaceLabel(), IsNative: false, IsRegistered: true)
        {
            Reference = call.Optional(Then) ?? (call.IsToCohort() ? TemplateUri(call) : call.Get(To)),
        };

    public override void Check(StepCall call)
    {
        if (call.Driver() is MapKind map && !map.IsNamed("fa"))
            throw call.Refusal("it needs tensors or a map named fa", "Import the scan's FA with \"import name=fa\".");

        if (call.Optional(Then)?.Contains('{', StringComparison.Ordinal) == true)
            throw call.Refusal(
                "then= is one image for the whole cohort, but its path contains a {…} placeholder",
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
            .. call.IsToCohort() ? TemplateSummary.Names(call) : [],
        ];

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            .. call.IsToCohort() ? TemplateRounds.Parts(call) : [],
            .. call.Has(Then) ? [StandardSpace.Part(call)] : Array.Empty<Part>(),
            ScanRegistration.Part(call),
            .. ScanWarps.Parts(call),
            .. call.IsToCohort() ? [TemplateSummary.Part(call)] : Array.Empty<Part>(),
        ];

    private static string TemplateUri(StepCall call)
    {
        string name = OutputName.Resolve(
            call.TemplateName("fa"),
            OutputName.Group,
            call.SpaceLabel(),
            call.Available.FactsOf(call.Driver()).Model
        );
        return BidsUri.OfOutput($"{OutputName.Group}/{name}");
    }
}
