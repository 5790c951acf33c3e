using System.Security.Cryptography;
using System.Text;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// The parts that build the cohort's template: a survey of each scan, an initial mean, and then the rounds.
/// </summary>
internal static class TemplateRounds
{
    /// <summary>
    /// The largest number of scans from which a template is built. The mean of more scans is hardly smoother.
    /// </summary>
    public const int MaxScans = 64;

    // Channel counts: the mean with its variance, mask and two counts; and the mean shape, its inverse, and a packed
    // copy of each.
    private const int MeanChannels = 10;
    private const int ShapeChannels = 14;

    public static Part[] Parts(StepCall call) =>
        [
            new ScanPart(_ => default, SurveyScan)
            {
                Takes = [call.Driver()],
                Gives = [Survey],
                Parameters = [],
            },
            new CohortPart(PlanStart, Start)
            {
                Takes = [call.Driver(), Survey],
                Gives = [Sample, Template],
                Cost = RegistrationCost.OfAverage,
            },
            new Loop(
                TemplateRules.MaxRounds,
                new ScanPart(PlanMatch, MatchScan)
                {
                    Takes = [.. ScanRegistration.Inputs(call), Sample, Template],
                    Gives = [RoundMatch],
                    Parameters = [RegisterParameters.Type, Lesion],
                    Cost = size => RegistrationCost.OfRound(call.Get(RegisterParameters.Type), size),
                },
                new CohortPart(PlanAverage, Average)
                {
                    Takes = [call.Driver(), Survey, Sample, Template, RoundMatch],
                    Gives = [Template, Origin],
                    Cost = RegistrationCost.OfAverage,
                }
            ),
        ];

    /// <summary>
    /// Selects the sources with the lowest hashes, in hash order, so that neither the sample nor its sums depend on the
    /// cohort's order.
    /// </summary>
    public static string[] SampleOf(IEnumerable<string> sources) =>
        [
            .. sources
                .OrderBy(
                    source => Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(source))),
                    StringComparer.Ordinal
                )
                .Take(MaxScans),
        ];

    public static Grid TemplateGrid(CohortPlan plan) =>
        new ImageCache(plan.Storage, plan.CacheOf(Template, null)!).Grid;

    private static void SurveyScan(StepContext context)
    {
        (Grid grid, _, Field mask) = ScanRegistration.ImageOf(context);
        context.Give(Survey, BrainSurvey.Of(BrainExtent.Of(context.Tiles, grid, mask)!.Value, grid));
    }

    private static Demand PlanStart(CohortPlan plan) =>
        PlanMean(plan, FirstGrid(plan), plan.Call.Has(Then) ? StandardSpace.Open(plan).Footprint : default);

    private static void Start(CohortContext context)
    {
        CohortPlan plan = context.Plan;

        // Reject an unsuitable standard template now rather than after the rounds.
        if (context.Call.Has(Then))
        {
            using var scope = new FieldScope<Field>(context.Tiles);
            StandardSpace.Open(plan).Read(scope, context.Tiles, new Findings([]));
        }

        string[] sample = FirstSample(plan);
        context.Give(Sample, sample);
        if (SampleOf(plan.Scans.Select(scan => scan.Source)).Except(sample).ToArray() is [_, ..] outliers)
            context.Findings.Warn(
                $"The template is built without {Prose.List(outliers)}, whose brains differ in size from the cohort's by a factor of more than {FitQuality.MaxScale}. "
                    + "Check the voxel size in their headers, and their masks."
            );
        context.Give(
            Template,
            Mean(context, FirstGrid(plan), Named(plan, sample), scan =>
                new(new(Matrix3.Identity, SurveyOf(plan, scan).Extent.Centre))
            )
        );
    }

    private static Footprint PlanMatch(StepPlan plan) =>
        RegistrationMemory.ToMatch(plan.GridOf(Template)!.Shape, plan.Call.Channels(), plan.Grid.Shape)
        + LesionMask.Plan(plan);

    private static void MatchScan(StepContext context)
    {
        if (!context.Take(Sample).Contains(context.Setting.Scan.Source))
        {
            context.Give(RoundMatch, new(new(Affine.Identity), new(HeadOrientation.Upright, default, OfTensors: true)));
            return;
        }

        // The map must outlive this part, whose fields are all freed when it ends.
        var scope = new FieldScope<Field>(context.Tiles);
        Pyramid template = Reference.Of(context.Take(Template)).Levels(scope, context.Call.Channels());
        Pyramid scan = ScanRegistration.Levels(context, scope, context.Call.Channels());
        RegistrationType wanted = context.Call.Get(RegisterParameters.Type);
        Match match = TemplateRules.Match(scope, template, scan, context.Round, wanted, context.Progress);
        context.Give(RoundMatch, BrainScale.Measured(match, template, scan));
    }

    private static Demand PlanAverage(CohortPlan plan) => PlanMean(plan, TemplateGrid(plan));

    private static void Average(CohortContext context)
    {
        CohortPlan plan = context.Plan;
        Scan[] sample = Named(plan, context.Take(Sample));
        bool[] usable = TemplateRules.Usable([
            .. sample.Select(scan => MatchCache.QualityOf(plan.Storage, plan.CacheOf(RoundMatch, scan)!)),
        ]);
        Scan[] members = [.. sample.Where((_, i) => usable[i])];
        if (members.Length == 0)
            throw context.Call.Refusal(
                "no scan fits the mean of the scans",
                "Check their orientation and masks, or register them to a standard template."
            );

        ImageValue before = context.Take(Template);
        ImageValue after = Mean(context, before.Grid, members, scan => context.Read(RoundMatch, scan).Map);
        double change = TemplateMean.Change<Field>(
            context.Tiles,
            new(before.Grid, before.Values, before.Mask),
            new(after.Grid, after.Values, after.Mask)
        );
        context.Converged = TemplateRules.HasConverged(
            context.Round,
            context.Call.Get(RegisterParameters.Type),
            change
        );
        context.Give(Template, after);
        context.Give(
            Origin,
            new([.. members.Select(scan => scan.Source).Order(StringComparer.Ordinal)], context.Round, change)
        );
    }

    private static ImageValue Mean(CohortContext context, Grid grid, Scan[] scans, Func<Scan, Deformation> mapOf)
    {
        Tiles tiles = context.Tiles;
        MaskedImage<Field> Load(FieldScope<Field> scope, Scan scan)
        {
            ImageValue field = context.ReadImage(context.Call.Driver(), scan);
            return new MaskedImage<Field>(field.Grid, field.Values, field.Mask).In(scope);
        }

        TemplateMember<Field>[] members =
        [
            .. scans.Select(scan => new TemplateMember<Field>(
                SurveyOf(context.Plan, scan).Extent.Centre,
                _ => mapOf(scan),
                scope => Load(scope, scan)
            )),
        ];
        (_, Field values, Field mask) = TemplateMean.Of(tiles, grid, members, context.Progress);
        if (tiles.Sum(grid.Shape.Depth, z => [Planes.Sum(mask[z][0])])[0] == 0)
            throw context.Call.Refusal("the scans have no voxel in common", "Check their masks.");
        ImageValue mean = context.Plan.Images(context.Call.Driver(), scans[..1])[0].Describe(values, mask);
        return mean with { Grid = grid, History = [] };
    }

    private static Demand PlanMean(CohortPlan plan, Grid grid, Footprint besides = default)
    {
        Shape largest = plan.Images(plan.Call.Driver(), plan.Scans)
            .Select(scan => scan.Grid.Shape)
            .MaxBy(shape => new Bytes(shape).Map);
        var bytes = new Bytes(grid.Shape);
        long shape = bytes.Of(ShapeChannels);
        long held = bytes.MaskedTensors + bytes.Of(MeanChannels) + shape + new Bytes(largest).MaskedTensors;
        long inFlight = RegistrationMemory.Map + ImageCache.BytesInFlight(grid.Shape);
        return plan.Demand(
            grid.Shape,
            besides
                + RegistrationMemory.ToResample(largest, grid.Shape)
                + new Footprint(held, inFlight) { Gathered = shape }
        );
    }

    /// <summary>The sample, without the scans whose size would distort the template's.</summary>
    private static string[] FirstSample(CohortPlan plan)
    {
        Scan[] scans = Named(plan, SampleOf(plan.Scans.Select(scan => scan.Source)));
        BrainExtent[] brains = Array.ConvertAll(scans, scan => SurveyOf(plan, scan).Extent);
        double typical = BrainScale.TypicalRadius(brains);
        return
        [
            .. scans.Where((_, i) => !FitQuality.IsImplausible(brains[i].Radius / typical)).Select(scan => scan.Source),
        ];
    }

    private static Grid FirstGrid(CohortPlan plan)
    {
        BrainSurvey[] surveys = [.. Named(plan, FirstSample(plan)).Select(scan => SurveyOf(plan, scan))];
        return TemplateRules.GridFor(
            [.. surveys.Select(survey => survey.Extent)],
            surveys.Select(survey => survey.VoxelVolume)
        );
    }

    /// <summary>The scans of the sample that have not failed, in the sample's order.</summary>
    private static Scan[] Named(CohortPlan plan, string[] sample) =>
        [.. sample.Join(plan.Scans, source => source, scan => scan.Source, (_, scan) => scan)];

    private static BrainSurvey SurveyOf(CohortPlan plan, Scan scan)
    {
        string path = plan.CacheOf(Survey, scan)!;
        using Stream stream = plan.Storage.OpenRead(path);
        return CacheFile.ReadHeader(stream, path, RegistrationJson.Default.BrainSurvey);
    }
}
