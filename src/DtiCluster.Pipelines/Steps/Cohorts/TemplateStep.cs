using DtiCluster.Contracts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class TemplateStep : Step
{
    private const string Diffusivity = "diffusivity";
    private const string Variance = "variance";
    private const string Count = "count";

    private static readonly MapSource Fa = new("fa", Kinds.Tensors, Measure.Fa);

    private static readonly Parameter<string[]> Names = Parameter.MapNames(
        "names",
        Fa.Name,
        "The maps to average, besides any tensors. By default every map that was fitted, imported or kept.",
        MapSource.ScalarMeasures
    ) with
    {
        Default = null,
    };

    public override string Name => "template";

    public override string Summary =>
        "Writes the cohort's mean tensors and mean maps, with their variance and count. The scans must be on one grid.";

    public override string Advice =>
        "Use it after register, for a picture of the cohort and to see where its scans disagree. The mean tensors are "
        + "smoother than any scan's, and have a lower FA than the mean of the FA maps, which names=fa gives.";

    public override string Example => "template";

    public override IReadOnlyList<Citation> Citations => [Literature.LogEuclidean];

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters => [Names];

    public override string MethodsText(StepCall call) =>
        $"A template was made as the {(HasTensors(call) ? "log-Euclidean " : "")}mean of the scans";

    public override IEnumerable<Citation> CitationsOf(StepCall call) => HasTensors(call) ? Citations : [];

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new CohortPart(Plan, Run)
            {
                Takes = [.. (HasTensors(call) ? Takes : []).Union(MapsOf(call).Select(map => map.Kind))],
                NeedsCommonGrid = true,
                NamesFlaggedScans = true,
            },
        ];

    public override IEnumerable<string> Writes(StepCall call)
    {
        string[] names =
        [
            .. HasTensors(call) ? [Diffusivity] : Array.Empty<string>(),
            Variance,
            Count,
            .. DerivesFa(call) ? [Fa.Name] : Array.Empty<string>(),
            .. MapsOf(call).Select(map => map.Name),
            .. MapsOf(call).Skip(HasTensors(call) ? 0 : 1).Select(map => map.Name + Variance),
        ];
        return names.Select(name => NameOf(call, name));
    }

    private static bool HasTensors(StepCall call) => call.Available.MainImage == Kinds.Tensors;

    /// <summary>By default, the maps that do not merely follow from the current tensors, as edges and embeddings do.</summary>
    private static MapSource[] MapsOf(StepCall call)
    {
        IEnumerable<MapKind> own = call.Available.Maps.Where(map => map.IsImage && map.DerivedFrom != Kinds.Tensors);
        return [.. call.Get(Names, [.. own.Select(map => map.Info.Name)]).Select(call.ScalarMap)];
    }

    /// <summary>Whether the template's FA is that of the mean tensors, which it is unless FA maps are averaged.</summary>
    private static bool DerivesFa(StepCall call) => HasTensors(call) && !IsAveraged(call, Measure.Fa);

    private static bool IsAveraged(StepCall call, Measure measure) =>
        MapsOf(call).Any(map => map.Name.Equals(MeasureText.NameOf(measure), StringComparison.OrdinalIgnoreCase));

    private static string NameOf(StepCall call, string name) => OutputName.OfGroup(OutputName.Map(name, call.Desc));

    private static Demand Plan(CohortPlan plan)
    {
        Shape shape = plan.Grid.Shape;
        var bytes = new Bytes(shape);
        long varianceAndCount = 2 * bytes.Map;
        long compressed = bytes.Tensors;
        long mapWithMaskVarianceAndCount = MapsOf(plan.Call).Length > 0 ? bytes.Of(4) : 0;
        return plan.Demand(
            shape.Depth,
            bytes.MaskedTensors + varianceAndCount + compressed + mapWithMaskVarianceAndCount,
            2 * ImageCache.BytesInFlight(shape)
        );
    }

    private static void Run(CohortContext context)
    {
        StepCall call = context.Call;
        MapSource[] maps = MapsOf(call);
        Mean main = HasTensors(call) ? AverageTensors(context) : AverageMap(context, maps[0]);
        Write(context, main, Variance);
        context
            .OutputFor(main.Image)
            .Write(new(NameOf(call, Count), "The number of scans that have the voxel."), main.Count);

        Extent extent = context.Tiles.ExtentOf(main.Image.Mask);
        Cut[] cuts = Cut.ThreePlanes(main.Image.Grid, extent.Centre, extent);
        List<Column> columns = [.. ColumnsOf(context, main, cuts)];
        foreach (MapSource map in maps.Skip(HasTensors(call) ? 0 : 1))
        {
            Mean mean = AverageMap(context, map);
            Write(context, mean, map.Name + Variance);
            columns.AddRange(ColumnsOf(context, mean, cuts));
            Array.ForEach([mean.Image.Values, mean.Image.Mask, mean.Variance, mean.Count], context.Tiles.Free);
        }

        if (context.Reported)
            Report(context, main, cuts, columns);
    }

    private static Mean AverageTensors(CohortContext context)
    {
        ImageCache[] scans = context.Plan.Images(Kinds.Tensors, context.Plan.Scans);
        float unit = (float)scans.Average(scan => (double)scan.Unit);
        (Field mask, Field variance, Field count) = (Zeros(context), Zeros(context), Zeros(context));
        Field mean = context.Tiles.Map(mask.Shape, Bytes.TensorChannels, (z, slice) =>
        {
            ImageCache.Average(scans, z, unit, slice, mask[z], variance[z], count[z]);
            context.BlockDone(mask.Shape.Depth);
        });
        return new((TensorField)scans[0].Describe(mean, mask) with { Unit = unit }, variance, count);
    }

    private static Mean AverageMap(CohortContext context, MapSource map)
    {
        if (context.Call.Available.FactsOf(map.Kind).ComparisonWarning is { } warning)
            context.Findings.Warn(warning);
        ImageCache[] scans = context.Plan.Images(map.Kind, context.Plan.Scans);
        (Field mask, Field variance, Field count) = (Zeros(context), Zeros(context), Zeros(context));
        Field mean = context.Tiles.Map(mask.Shape, 1, (z, slice) =>
        {
            var running = new RunningMean(slice, variance[z], count[z]);
            using BorrowedSlice values = new(slice.Width, slice.Height, 1);
            foreach (ImageCache scan in scans)
            {
                map.Read(scan, z, 0, values.Slice, mask[z]);
                running.Add(values.Slice, mask[z]);
            }

            TemplateMean.KeepCommon(count[z], scans.Length, mask[z], slice, variance[z]);
        });
        return new(MapImage.From(scans[0].Describe(mean, mask), mean, map.InfoOf(scans[0])), variance, count);
    }

    private static Field Zeros(CohortContext context) => context.Tiles.Map(context.Plan.Grid.Shape, 1, (_, _) => { });

    private static void Write(CohortContext context, Mean mean, string varianceName)
    {
        StepCall call = context.Call;
        StepOutput output = context.OutputFor(mean.Image);
        if (mean.Image is MapImage map)
        {
            output.Write(
                new(
                    NameOf(call, map.Info.Name),
                    map.Info with
                    {
                        Title = $"{map.Info.Title}, averaged over the scans",
                    }
                ),
                map.Values
            );
            output.Write(
                new(NameOf(call, varianceName), $"The sample variance of {map.Info.Name} over the scans."),
                mean.Variance
            );
            return;
        }

        TensorFile.Write(output, (TensorField)mean.Image, TensorFormats.Fsl, NameOf(call, Diffusivity));
        output.Write(
            new(
                NameOf(call, varianceName),
                "The sum of the scans' squared log-Euclidean distances from their mean, divided by their count minus 1."
            ),
            mean.Variance
        );
        if (DerivesFa(call))
            output.Write(
                [new OutputImage(NameOf(call, Fa.Name), "Fractional anisotropy of the mean tensors.")],
                (z, fa) => new TensorMaps(Measure.Fa).Compute(mean.Image.Values[z], mean.Image.Mask[z], fa)
            );
    }

    private static IEnumerable<Column> ColumnsOf(CohortContext context, Mean mean, Cut[] cuts)
    {
        if (!context.Reported)
            return [];
        Section[] sections = context.Tiles.SectionsOf(cuts, mean.Image.Values, mean.Image.Mask);
        return mean.Image is MapImage map
            ? [MapColumns.Of(context.Call.Map(map.Info.Name).Kind, map.Info, sections, null)]
            :
            [
                .. new[] { Measure.Fa, Measure.Rgb, Measure.Md }
                    .Where(measure => !IsAveraged(context.Call, measure))
                    .Select(measure => MapColumns.Of(measure, (TensorField)mean.Image, sections)),
            ];
    }

    private static void Report(CohortContext context, Mean main, Cut[] cuts, List<Column> columns)
    {
        // The colour bar of the count needs this range to have whole-numbered ticks.
        const int MinCountRange = 5;
        int scans = context.Plan.Scans.Count;
        Section[] variances = context.Tiles.SectionsOf(cuts, main.Variance, main.Image.Mask);
        Section[] counts = context.Tiles.SectionsOf(cuts, main.Count, main.Image.Mask);
        columns.Add(
            Columns.Map(
                "Variance",
                variances,
                ColourBar.Covering(Palettes.Inferno, (0, Section.Range(variances).High), "")
            )
        );
        columns.Add(
            Columns.Map("Scans with the voxel", counts, new(Palettes.Viridis, 0, Math.Max(scans, MinCountRange), ""))
        );
        context.Findings.Measure(
            CohortContext.Finding,
            $"The {(main.Image is TensorField ? "log-Euclidean " : "")}mean of {scans} scans. "
                + "Where their variance is high, the scans differ or are not well aligned."
        );
        context.Files.Draw(OutputName.Other($"{context.Call.Step.Name}.jpg", context.Call.Desc), stream =>
            Figure.WriteSheet(stream, columns)
        );
    }

    /// <summary>The mean of an image over the scans, with each voxel's variance and number of scans.</summary>
    private sealed record Mean(ImageValue Image, Field Variance, Field Count);
}
