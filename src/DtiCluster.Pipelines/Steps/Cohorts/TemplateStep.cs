using DtiCluster.Contracts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class TemplateStep : Step
{
    private static readonly string[] Results = ["diffusivity", "variance", "count", "fa"];

    public override string Name => "template";

    public override string Summary =>
        "Writes the cohort's mean tensors, with their FA, variance and count. The scans must be on one grid.";

    public override string Advice =>
        "Use it after register, for a picture of the cohort and to see where its scans disagree. The mean is "
        + "smoother than any scan, and has a lower FA.";

    public override string Example => "template";

    public override IReadOnlyList<Citation> Citations => [Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters => [];

    public override string MethodsText(StepCall call) => "A template was made as the log-Euclidean mean of the scans";

    public override bool WritesFiles => true;

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [new CohortPart(Plan, Run) { Takes = Takes, NeedsCommonGrid = true }];

    public override IEnumerable<string> Writes(StepCall call) =>
        Results.Select(name => OutputName.OfGroup(OutputName.Map(name, call.Desc)));

    private static Demand Plan(CohortPlan plan)
    {
        Shape shape = plan.Grid.Shape;
        var bytes = new Bytes(shape);
        long varianceAndCount = 2 * bytes.Map;
        long compressed = bytes.Tensors;
        return plan.Demand(
            shape.Depth,
            bytes.MaskedTensors + varianceAndCount + compressed,
            2 * ImageCache.BytesInFlight(shape)
        );
    }

    private void Run(CohortContext context)
    {
        ImageCache[] scans = context.Plan.Images(Kinds.Tensors, context.Plan.Scans);
        Tiles tiles = context.Tiles;
        Shape shape = scans[0].Grid.Shape;
        float unit = (float)scans.Average(scan => (double)scan.Unit);
        Field Zeros() => tiles.Map(shape, 1, (_, _) => { });
        Field count = Zeros();
        Field variance = Zeros();
        Field mask = Zeros();
        Field mean = tiles.Map(shape, 6, (z, slice) =>
        {
            ImageCache.Average(scans, z, unit, slice, mask[z], variance[z], count[z]);
            context.BlockDone(shape.Depth);
        });

        TensorField template = ((TensorField)scans[0].Describe(mean, mask)) with { Unit = unit };
        StepOutput output = context.OutputFor(template);
        string[] names = [.. Writes(context.Call)];
        TensorFile.Write(output, template, TensorFormats.Fsl, names[0]);
        output.Write(
            new(
                names[1],
                "The sum of the scans' squared log-Euclidean distances from their mean, over their count less 1."
            ),
            variance
        );
        output.Write(new(names[2], "How many scans have this voxel."), count);
        output.Write([new OutputImage(names[3], "Fractional anisotropy of the mean tensors.")], (z, fa) =>
            new TensorMaps(Measure.Fa).Compute(mean[z], mask[z], fa)
        );
        if (context.Reported)
            GroupSheets.Template(context, template, variance, count);
    }
}
