using DtiCluster.Numerics;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The parameters of <see cref="RegisterStep"/>, and the names of its files, which follow from them.</summary>
internal static class RegisterParameters
{
    private const string Cohort = "cohort";
    private const string CohortSpace = "study";

    public static Parameter<string> To { get; } =
        Parameter.File(
            "to",
            "A tensor file, an FA image such as a standard template, or cohort, for a template built from the scans. "
                + "--tensor-format applies to it too. The path may contain {subject}, {session} or {source}.",
            Cohort
        ) with
        {
            Required = true,
            Default = null,
        };

    public static Parameter<RegistrationType> Type { get; } =
        Parameter.Choice<RegistrationType>(
            "type",
            "The kind of transform to estimate. rigid is for two scans of one head."
        );

    public static Parameter<string> SpaceName { get; } =
        Parameter.Label(
            "space",
            "Put space-<this> into the names of all later results. Default: template, or study for the cohort's own space."
        );

    public static Parameter<string> Then { get; } =
        Parameter.File(
            "then",
            "A standard template, to which the template in to= is registered in turn. The results lie on its grid. "
                + "With a saved template in to=, late subjects take the same route as the cohort that it was built from."
        );

    public static Parameter<string> Lesion { get; } =
        Parameter.File(
            "lesion",
            "A mask of voxels that do not drive the registration, in the scan's own world space. The path may hold {subject}, {session}, {source} or {column}. "
                + "Default: a mask or roi file with label-lesion in its name, beside the scan or in its session's anat folder."
        );

    public static bool IsToCohort(this StepCall call) => call.Get(To) == Cohort;

    /// <summary>The image that drives the registration: the tensors, or else the map named fa.</summary>
    public static ValueKind Driver(this StepCall call) => call.Available.MainImage;

    /// <summary>The number of features that the driving image can supply.</summary>
    public static int Channels(this StepCall call) =>
        call.Driver() == Kinds.Tensors ? Features.TensorChannels : Features.FaChannels;

    public static string SpaceLabel(this StepCall call) =>
        call.Get(SpaceName, call.IsToCohort() && !call.Has(Then) ? CohortSpace : "template");

    public static string WarpName(this StepCall call) => Between("dwi", call.SpaceLabel(), call.Desc);

    public static string InverseWarpName(this StepCall call) => Between(call.SpaceLabel(), "dwi", call.Desc);

    public static string MaskName(this StepCall call) => OutputName.Other("mask.nii.gz", call.Desc ?? "registered");

    /// <summary>
    /// The name of a map of the cohort's template, which stays in the cohort's space even if the scans go on to
    /// another.
    /// </summary>
    public static string TemplateName(this StepCall call, string map)
    {
        string pattern = OutputName.OfGroup(OutputName.Map(map, call.Desc ?? "reference"));
        return call.Has(Then)
            ? OutputName.Resolve(pattern, OutputName.Group, CohortSpace, OutputName.AnyModel)
            : pattern;
    }

    /// <summary>The name of the registered scans' variance map, in the space of the results.</summary>
    public static string VarianceName(this StepCall call) =>
        OutputName.OfGroup(OutputName.Map("variance", call.Desc ?? "registered"));

    private static string Between(string from, string to, string? desc) =>
        OutputName.WithoutSpace(
            OutputName
                .Other("xfm.nii.gz", desc)
                .Replace("{source}", $"{{source}}_from-{from}_to-{to}_mode-image", StringComparison.Ordinal)
        );
}
