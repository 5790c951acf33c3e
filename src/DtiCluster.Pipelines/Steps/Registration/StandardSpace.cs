using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The part that registers the cohort's finished template to a standard one.</summary>
internal static class StandardSpace
{
    public static CohortPart Part { get; } = new(Plan, Run) { Takes = [Template], Gives = [StandardMatch] };

    public static ReferenceImage Open(CohortPlan plan) => new(plan.Storage, plan.Request, plan.Call.Get(Then));

    private static Demand Plan(CohortPlan plan)
    {
        ReferenceImage standard = Open(plan);
        Shape template = TemplateRounds.TemplateGrid(plan).Shape;
        Footprint images = standard.Footprint + new Footprint(new Bytes(template).MaskedTensors);
        return plan.Demand(
            template,
            images + RegistrationMemory.ToMatch(standard.Grid.Shape, standard.Channels, template)
        );
    }

    private static void Run(CohortContext context)
    {
        // The map must outlast this part, whose end frees all fields.
        var scope = new FieldScope<Field>(context.Tiles);
        ReferenceImage standard = Open(context.Plan);
        TensorField template = context.Take(Template);
        Pyramid reference = standard.Read(scope, context.Tiles, context.Findings).Levels(scope);
        Pyramid own = Pyramid.Of(scope, template.Grid, template.Values, template.Mask, standard.Channels)!;
        Match match = PairRegistration.Run(
            scope,
            reference,
            own,
            context.Call.Get(RegisterParameters.Type),
            context.Progress
        );
        context.Give(StandardMatch, match);
        if (FitText.Warning(match.Quality, "The cohort's template") is { } warning)
            context.Findings.Warn(warning);
    }
}
