using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// The part that registers the template in to= to the standard template in then=. The cohort's own template is registered
/// once. A saved one is registered by each scan for itself, so that a late subject needs nothing from the others.
/// </summary>
internal static class StandardSpace
{
    public static Part Part(StepCall call) =>
        call.IsToCohort()
            ? new CohortPart(PlanForCohort, RunForCohort) { Takes = [Template], Gives = [StandardMatch] }
            : new ScanPart(PlanForScan, RunForScan)
            {
                Gives = [StandardMatch],
                Parameters = [To, Then, RegisterParameters.Type],
                IsExpensive = true,
            };

    public static ReferenceImage Open(CohortPlan plan) => new(plan.Storage, plan.Request, plan.Call.Get(Then));

    private static Footprint FootprintOf(ReferenceImage standard, Shape template) =>
        standard.Footprint
        + RegistrationMemory.ToMatch(standard.Grid.Shape, standard.Channels, template)
        + new Footprint(0, RegistrationMemory.Map);

    private static Demand PlanForCohort(CohortPlan plan)
    {
        Shape template = TemplateRounds.TemplateGrid(plan).Shape;
        return plan.Demand(
            template,
            FootprintOf(Open(plan), template) + new Footprint(new Bytes(template).MaskedTensors)
        );
    }

    private static Footprint PlanForScan(StepPlan plan)
    {
        var template = ReferenceImage.Open(plan, To);
        plan.Retains = new(0, RegistrationMemory.Map);
        return FootprintOf(ReferenceImage.Open(plan, Then), template.Grid.Shape) + template.Footprint;
    }

    private static void RunForCohort(CohortContext context) =>
        Register(context, _ => Reference.Of(context.Take(Template)), Open(context.Plan), context.Progress);

    private static void RunForScan(StepContext context) =>
        Register(
            context,
            scope =>
                ReferenceImage.Open(context.Setting, context.Call.Get(To)).Read(scope, context.Tiles, context.Findings),
            ReferenceImage.Open(context.Setting, context.Call.Get(Then)),
            context.Progress
        );

    private static void Register(
        PartContext context,
        Func<FieldScope<Field>, Reference> readTemplate,
        ReferenceImage standard,
        Action<double> progress
    )
    {
        using var scope = new FieldScope<Field>(context.Tiles);
        Reference template = readTemplate(scope);
        Pyramid reference = standard.Read(scope, context.Tiles, context.Findings).Levels(scope, template.Channels);
        Pyramid own = template.Levels(scope, standard.Channels);
        Match match = BrainScale.Measured(
            PairRegistration.Run(scope, reference, own, context.Call.Get(RegisterParameters.Type), progress),
            reference,
            own
        );
        context.Give(StandardMatch, MatchCache.Detached(match));
        if (FitText.Warning(match.Quality, "The cohort's template") is { } warning)
            context.Findings.Warn(warning);
    }
}
