using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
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
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The last part: it writes the template and the registered scans' variance, and shows the worst fits.</summary>
internal static class TemplateSummary
{
    private const int WorstShown = 4;

    /// <summary>
    /// The top fraction of voxels that the colour bar excludes, since the brain's noisy edge would dominate it.
    /// </summary>
    private const double ExcludedFraction = 0.08;

    // The channels needed besides the template: the mean, its mask, count and variance, one scan, and the template's
    // compressed copy.
    private const int Channels = 22;

    public static CohortPart Part(StepCall call) =>
        new(Plan, Run)
        {
            Takes =
            [
                call.Driver(),
                Template,
                Origin,
                Fit,
                .. call.Has(Then) ? [StandardMatch] : Array.Empty<ValueKind>(),
            ],
            NeedsCommonGrid = true,
        };

    /// <summary>The files that the part writes. The template of a cohort of FA images has no tensors.</summary>
    public static string[] Names(StepCall call) =>
        [
            .. call.Driver() == Kinds.Tensors ? [call.TemplateName("diffusivity")] : Array.Empty<string>(),
            call.TemplateName("fa"),
            call.VarianceName(),
        ];

    private static Demand Plan(CohortPlan plan)
    {
        Shape shape = plan.Grid.Shape;
        long template = 2 * new Bytes(TemplateRounds.TemplateGrid(plan).Shape).MaskedTensors;
        return plan.Demand(
            shape.Depth,
            template + new Bytes(shape).Of(Channels),
            2 * ImageCache.BytesInFlight(shape) + RegistrationMemory.Map
        );
    }

    private static void Run(CohortContext context)
    {
        StepCall call = context.Call;
        RankedScan[] ranked =
        [
            .. context
                .Plan.Scans.Select(scan => new RankedScan(scan, context.Read(Fit, scan)))
                .OrderBy(scan => scan.Quality.Status == FitStatus.Ok)
                .ThenBy(scan => scan.Quality.Agreement.Similarity)
                .ThenBy(scan => scan.Scan.Source, StringComparer.Ordinal),
        ];

        // If every scan is flagged, use them all: their variance is still the best guide to the cause.
        RankedScan[] good = Array.FindAll(ranked, scan => scan.Quality.Status == FitStatus.Ok) is [_, ..] some
            ? some
            : ranked;
        context.LeaveOut([.. ranked.Except(good).Select(scan => scan.Scan.Source)], "they fit the template badly");
        (ImageValue mean, Field variance) = Spread(
            context,
            context.Plan.Images(call.Driver(), [.. good.Select(scan => scan.Scan)])
        );

        TemplateOrigin origin = context.Take(Origin);
        ImageValue template = context.Take(Template) with
        {
            History = mean.History,
            Interpretation = $"The mean of {string.Join(", ", origin.Sources)}.",
        };
        StepOutput output = context.OutputFor(template);
        if (template is TensorField tensors)
            TensorFile.Write(output, tensors, TensorFormats.Fsl, call.TemplateName("diffusivity"));
        MapSource fa = template is TensorField ? new("fa", Kinds.Tensors, Measure.Fa) : call.Map("fa");
        output.Write(
            [new OutputImage(call.TemplateName("fa"), "Fractional anisotropy of the cohort's template.")],
            (z, slice) => fa.Compute(template, z, slice)
        );
        string description =
            mean is TensorField
                ? "The sum of the registered scans' squared log-Euclidean distances from their mean, divided by their count minus 1."
                : "The variance of the registered scans' FA.";
        context.OutputFor(mean).Write(new(call.VarianceName(), description), variance);

        RankedScan[] worst = ranked[..Math.Min(WorstShown, ranked.Length)];
        context.Findings.Measure(CohortContext.Finding, Finding(context, origin, worst));
        if (context.Reported)
            Show(context, template, mean, variance, worst);
    }

    private static string Finding(CohortContext context, TemplateOrigin origin, RankedScan[] worst)
    {
        string standard = context.Call.Optional(Then) is { } path
            ? $"It fits {Path.GetFileName(path)} with a similarity of {context.Take(StandardMatch).Quality.Agreement.Similarity:0.00}. "
            : "";
        return $"The template is the mean of {origin.Sources.Length} of the {context.Plan.Scans.Count} scans after {origin.Round} rounds, "
            + $"the last of which changed it by {origin.Change:0.000}. {standard}"
            + $"Below it are the scans that fit worst, the worst first: {string.Join(", ", worst.Select(scan => scan.ToString()))}.";
    }

    private static (ImageValue Mean, Field Variance) Spread(CohortContext context, ImageCache[] scans)
    {
        Shape shape = scans[0].Grid.Shape;
        Field variance = context.Tiles.Map(shape, 1, (_, _) => { });
        Field mask = context.Tiles.Map(shape, 1, (_, _) => { });
        Field mean = context.Tiles.Map(shape, scans[0].Channels, (z, slice) =>
        {
            using BorrowedSlice count = new(shape.Width, shape.Height, 1);
            ImageCache.Average(scans, z, LogDomain.DiffusionUnit, slice, mask[z], variance[z], count.Slice);
            context.BlockDone(shape.Depth);
        });
        return (scans[0].Describe(mean, mask), variance);
    }

    private static void Show(
        CohortContext context,
        ImageValue template,
        ImageValue mean,
        Field variance,
        RankedScan[] worst
    )
    {
        Tiles tiles = context.Tiles;

        // With then=, the scans are on a different grid from the template, so their mean is shown instead.
        ImageValue shown = context.Call.Has(Then) ? mean : template;
        Section[] edges = RegistrationPictures.Edges(tiles, Reference.Of(shown));
        Cut[] cuts = [.. edges.Select(section => section.Cut)];
        Section[] tensors = tiles.SectionsOf(cuts, shown.Values, shown.Mask);
        Section[] variances = tiles.SectionsOf(cuts, variance, shown.Mask);
        Draw(
            context,
            "template.jpg",
            [
                .. MapColumns.Overview(shown, tensors),
                Columns.Map(
                    "Variance",
                    variances,
                    ColourBar.Covering(Palettes.Inferno, (0, Section.Range(variances, top: ExcludedFraction).High), "")
                ),
            ]
        );

        Column ColumnOf(RankedScan scan)
        {
            ImageValue field = context.ReadImage(context.Call.Driver(), scan.Scan);
            using Field values = field.Values;
            using Field mask = field.Mask;
            return RegistrationPictures.Under(edges, scan.Scan.Source, tiles, field);
        }

        Draw(context, "worst.jpg", [.. worst.Select(ColumnOf)]);
    }

    private static void Draw(CohortContext context, string ending, Column[] columns) =>
        context.Files.Draw(OutputName.Other(ending, context.Call.Desc ?? "registered"), stream =>
            Figure.WriteSheet(stream, columns)
        );

    private sealed record RankedScan(Scan Scan, FitQuality Quality)
    {
        public override string ToString() =>
            $"{Scan.Source} (similarity {Quality.Agreement.Similarity:0.00}{(Quality.Status == FitStatus.Ok ? "" : $", {Parameter.Word(Quality.Status)}")})";
    }
}
