using System.Numerics.Tensors;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Sections;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The part that registers a scan for good: it resamples the tensors, and writes the warps.</summary>
internal static class ScanRegistration
{
    public static ScanPart ToImage { get; } =
        new(PlanToImage, RunToImage) { Takes = [Kinds.Tensors], Gives = [Kinds.Tensors] };

    public static ScanPart ToTemplate(StepCall call) =>
        new(PlanToTemplate, RunToTemplate)
        {
            Takes = call.Has(Then) ? [Kinds.Tensors, Template, StandardMatch] : [Kinds.Tensors, Template],
            Gives = [Kinds.Tensors, Fit],
        };

    /// <summary>The scan's tensors, which must describe diffusion.</summary>
    public static MaskedTensors<Field> TensorsOf(StepContext context) =>
        context.Tensors is { Model: TensorModel.Tensor } field
            ? new(field.Grid, field.Values, field.Mask)
            : throw new InputException(
                context.Setting.Scan.Image,
                "register needs diffusion tensors, and these are structure tensors",
                "Register the image with another tool, and apply its warp with transform."
            );

    public static InputException Empty(StepContext context) =>
        new(
            context.Setting.Scan.Image,
            "no voxel of it is left to register",
            "Check its mask, and the steps before register."
        );

    /// <summary>The scan's levels, for as long as the scope lasts.</summary>
    public static Pyramid Levels(StepContext context, FieldScope<Field> scope, int channels)
    {
        (Grid grid, Field values, Field mask) = TensorsOf(context);
        return Pyramid.Of(scope, grid, values, mask, channels) ?? throw Empty(context);
    }

    /// <summary>The map lasts as long as the scope.</summary>
    private static Match Match(StepContext context, FieldScope<Field> scope, Pyramid reference)
    {
        using var levels = new FieldScope<Field>(context.Tiles);
        Pyramid scan = Levels(context, levels, reference[0].Channels);
        return PairRegistration.Run(
            scope,
            reference,
            scan,
            context.Call.Get(RegisterParameters.Type),
            context.Progress
        );
    }

    private static ReferenceImage Open(ScanSetting setting, string path) =>
        new(setting.Storage, setting.Request, setting.Expand(path));

    private static Footprint PlanToImage(StepPlan plan)
    {
        ReferenceImage image = Open(plan.Setting, plan.Call.Get(To));
        plan.DependsOn(image.Files);
        return image.Footprint + Plan(plan, image.Grid, image.Channels, image.Grid);
    }

    private static Footprint PlanToTemplate(StepPlan plan)
    {
        Grid template = plan.GridOf(Template)!;
        if (plan.Call.Optional(Then) is not { } path)
            return Plan(plan, template, Features.TensorChannels, template);
        ReferenceImage standard = Open(plan.Setting, path);
        return standard.Footprint + Plan(plan, template, Features.TensorChannels, standard.Grid);
    }

    private static Footprint Plan(StepPlan plan, Grid reference, int channels, Grid result)
    {
        Shape scan = plan.Grid.Shape;
        if (plan.Grid != plan.Setting.Reader.Grid)
            plan.Warn(
                "An earlier step has moved the tensors to another grid. In the names of register's warps, dwi stands for that grid."
            );
        plan.Grid = result;
        long maps = 2 * RegistrationMemory.Map;
        long compressedWarps = new Bytes(result.Shape).Of(3) + new Bytes(scan).Of(3);
        Footprint afterwards =
            RegistrationMemory.ToResample(scan, result.Shape)
            + new Footprint(maps + compressedWarps) { Gathered = maps };
        return RegistrationMemory.Larger(RegistrationMemory.ToMatch(reference.Shape, channels, scan), afterwards);
    }

    private static void RunToImage(StepContext context)
    {
        using var maps = new FieldScope<Field>(context.Tiles);
        ReferenceImage image = Open(context.Setting, context.Call.Get(To));
        Section[]? edges;
        Match match;
        using (var levels = new FieldScope<Field>(context.Tiles))
        {
            Pyramid pyramid;
            using (var voxels = new FieldScope<Field>(context.Tiles))
            {
                Reference reference = image.Read(voxels, context.Tiles, context.Findings);
                edges = EdgesOf(context, reference);
                pyramid = reference.Levels(levels);
            }

            match = Match(context, maps, pyramid);
        }

        Apply(context, [match.Map], match.Quality, image.Grid, edges);
    }

    private static void RunToTemplate(StepContext context)
    {
        using var maps = new FieldScope<Field>(context.Tiles);
        var template = Reference.Of(context.Take(Template));
        Match match;
        using (var levels = new FieldScope<Field>(context.Tiles))
            match = Match(context, maps, template.Levels(levels));
        context.Give(Fit, match.Quality);
        if (context.Call.Optional(Then) is not { } path)
        {
            Apply(context, [match.Map], match.Quality, template.Grid, EdgesOf(context, template));
            return;
        }

        // The standard template's voxels serve only the picture, and the cohort's part has made the remarks on them.
        ReferenceImage standard = Open(context.Setting, path);
        Section[]? edges = context.Sheet is null
            ? null
            : EdgesOf(context, standard.Read(maps, context.Tiles, new Findings([])));
        Apply(context, [context.Take(StandardMatch).Map, match.Map], match.Quality, standard.Grid, edges);
    }

    private static Section[]? EdgesOf(StepContext context, Reference reference) =>
        context.Sheet is null ? null : RegistrationPictures.Edges(context.Tiles, reference);

    /// <param name="maps">From the points of the new grid to the scan's.</param>
    private static void Apply(StepContext context, Deformation[] maps, FitQuality quality, Grid grid, Section[]? edges)
    {
        Tiles tiles = context.Tiles;
        TensorField before = context.Tensors;
        using Field displacements = tiles.Map(grid.Shape, 3, (z, slice) => Deformation.Forward(maps, grid, z, slice));
        (_, Field values, Field mask) = TensorsOf(context).Resample(tiles, grid, displacements);
        if (tiles.Sum(grid.Shape.Depth, z => [Planes.Sum(mask[z][0])])[0] == 0)
            throw new InputException(
                context.Setting.Scan.Image,
                "register leaves no voxel of it on the reference's grid",
                "Check that it shows a brain, and that its mask does."
            );

        Describe(context.Findings, quality, JacobianRange.Of(tiles, grid, displacements, mask));
        StepCall call = context.Call;
        WriteWarp(
            context.Output,
            call.InverseWarpName(),
            $"Brings images from {call.SpaceLabel()} space onto the scan's grid.",
            (z, slice) => Deformation.Backward(maps, before.Grid, z, slice)
        );
        context.Replace(before with { Grid = grid, Values = values, Mask = mask });
        WriteWarp(
            context.Output,
            call.WarpName(),
            $"Brings the scan's images into {call.SpaceLabel()} space.",
            (z, slice) => displacements[z].All.CopyTo(slice.All)
        );
        context.Output.Write(
            new OutputImage(call.MaskName(), "The voxels of the registered tensors.", NiftiLayout.Mask),
            mask
        );
        if (edges is not null)
            context.Sheet?.Show(RegistrationPictures.Under(edges, "Registered FA", tiles, context.Tensors));
    }

    private static void Describe(Findings findings, FitQuality quality, JacobianRange jacobians)
    {
        findings.Measure("registration", Parameter.Word(quality.Status));
        findings.Measure("registration_similarity", quality.Agreement.Similarity);
        findings.Measure("jacobian_min", jacobians.Min);
        findings.Measure("jacobian_max", jacobians.Max);
        if (FitText.Warning(quality, "The scan") is { } warning)
            findings.Warn(warning);
        if (!(jacobians.Min > 0))
            findings.Warn("The warp folds. Check the scan's mask, or register it with type=affine.");
    }

    /// <param name="displacements">Fills a slice with them, in RAS+.</param>
    private static void WriteWarp(StepOutput output, string name, string purpose, Action<int, Slice> displacements)
    {
        var layout = new NiftiLayout(3) { Vectors = true };
        var image = new OutputImage(
            name,
            $"{purpose} An ITK displacement field in LPS, with the affine part included.",
            layout
        )
        {
            Units = "mm",
        };
        output.Write([image], (z, slice) =>
        {
            displacements(z, slice);

            // ITK's x and y run to the left and to the back.
            Span<float> xy = slice.Part(0, 2).All;
            TensorPrimitives.Negate(xy, xy);
        });
    }
}
