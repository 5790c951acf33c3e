using DtiCluster.Numerics;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The part that estimates a scan's transform to the reference or to the finished template.</summary>
internal static class ScanRegistration
{
    /// <summary>The fraction of the reference's brain that may lack a counterpart without a warning.</summary>
    private const double MaxUnmatched = 0.01;

    public static ScanPart Part(StepCall call) =>
        new(Plan, Run)
        {
            Takes = call.IsToCohort() ? [.. Inputs(call), Template] : Inputs(call),
            Gives = call.IsToCohort() ? [ScanMatch, Fit] : [ScanMatch],
            Parameters = [To, RegisterParameters.Type, Lesion],
            IsExpensive = true,
            Cost = size => RegistrationCost.OfScan(call.Get(RegisterParameters.Type), size),
        };

    /// <summary>The image that drives a scan's registration. Refuses structure tensors, and a map that cannot be FA.</summary>
    public static Reference ImageOf(StepContext context)
    {
        ImageValue image = context.TakeImage(context.Call.Driver());
        string file = context.Setting.Scan.Image;
        if (image is TensorField { Model: TensorModel.Structure })
            throw new InputException(
                file,
                "register needs diffusion tensors, but these are structure tensors",
                "Register the image with another tool, and apply its warp with transform."
            );
        if (context.Tiles.Sum(image.Shape.Depth, z => [Planes.Sum(image.Mask[z][0])])[0] == 0)
            throw new InputException(
                file,
                "it has no voxels left to register",
                "Check its mask, and the steps before register."
            );
        if (image is MapImage && FaCheck.ProblemOf(context.Tiles, image.Values) is var (cause, _))
            throw new InputException(
                file,
                $"its map named fa cannot drive a registration: {cause}",
                "Import a brain's FA, with zeros around it."
            );
        return Reference.Of(image);
    }

    /// <summary>The scan's own values that a registration takes.</summary>
    public static ValueKind[] Inputs(StepCall call) => [call.Driver(), .. LesionMask.KindsFor(call)];

    /// <summary>The scan's pyramid without its lesion, which lasts as long as the scope.</summary>
    public static Pyramid Levels(StepContext context, FieldScope<Field> scope, int channels)
    {
        Reference image = ImageOf(context);
        return image.Levels(scope, channels, LesionMask.Of(context, image.Grid));
    }

    private static Footprint Plan(StepPlan plan)
    {
        if (!plan.Call.Available.Space.IsNative)
            plan.Warn(
                "An earlier step has moved the scan to another grid. In the names of register's warps, dwi stands for that grid."
            );

        plan.Retains = new(0, RegistrationMemory.Map);
        Footprint besides = plan.Retains + LesionMask.Plan(plan);
        if (plan.Call.IsToCohort())
            return RegistrationMemory.ToMatch(plan.GridOf(Template)!.Shape, plan.Call.Channels(), plan.Grid.Shape)
                + besides;

        var reference = ReferenceImage.Open(plan, To);
        return reference.Footprint
            + RegistrationMemory.ToMatch(reference.Grid.Shape, reference.Channels, plan.Grid.Shape)
            + besides;
    }

    private static void Run(StepContext context)
    {
        StepCall call = context.Call;
        using var scope = new FieldScope<Field>(context.Tiles);
        Pyramid reference;
        using (var voxels = new FieldScope<Field>(context.Tiles))
        {
            Reference image = call.IsToCohort()
                ? Reference.Of(context.Take(Template))
                : ReferenceImage.Open(context.Setting, call.Get(To)).Read(voxels, context.Tiles, context.Findings);
            reference = image.Levels(scope, call.Channels());
        }

        Pyramid scan = Levels(context, scope, reference[0].Channels);
        Match match = BrainScale.Measured(
            PairRegistration.Run(scope, reference, scan, call.Get(RegisterParameters.Type), context.Progress),
            reference,
            scan
        );
        context.Give(ScanMatch, MatchCache.Detached(match));
        if (call.IsToCohort())
            context.Give(Fit, match.Quality);

        context.Findings.Measure("registration", Parameter.Word(match.Quality.Status));
        context.Findings.Measure("registration_similarity", match.Quality.Agreement.Similarity);
        if (FitText.Warning(match.Quality, "The scan") is { } warning)
            context.Findings.Warn(warning);
        else if (call.Get(RegisterParameters.Type) == RegistrationType.Nonlinear)
            CheckTissue(context.Findings, UnmatchedTissue.Of(context.Tiles, reference, scan, match.Map));
    }

    private static void CheckTissue(Findings findings, double unmatched)
    {
        findings.Measure("unmatched_fraction", unmatched);
        if (unmatched > MaxUnmatched)
            findings.Warn(
                $"After registration, a region of {100 * unmatched:0.0}% of the reference's brain has CSF or no mask in the scan. "
                    + $"The warp shrinks such a cavity, and distorts the tissue around it. {LesionMask.Advice}"
            );
    }
}
