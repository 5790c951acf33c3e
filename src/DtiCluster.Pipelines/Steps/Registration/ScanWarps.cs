using System.Numerics.Tensors;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Registration.RegisterParameters;
using static DtiCluster.Pipelines.Steps.Registration.RegistrationKinds;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The parts that turn a scan's registration into a transform, and write its warps, mask and picture.</summary>
internal static class ScanWarps
{
    private const int WarpChannels = 3;

    // The limits of the local change in volume, relative to that of the affine part. Healthy heads reach 0.14 and 6 against a standard template.
    private const double MinJacobian = 0.08;
    private const double MaxJacobian = 10;

    public static Part[] Parts(StepCall call)
    {
        ValueKind[] matches = call.Has(Then) ? [StandardMatch, ScanMatch] : [ScanMatch];
        ValueKind[] template = call.IsToCohort() && !call.Has(Then) ? [Template] : [];
        return
        [
            new ScanPart(plan => new(plan.Bytes.Of(WarpChannels)), WriteInverse)
            {
                Takes = [call.Driver(), .. matches],
            },
            new ScanPart(PlanTransform, GiveTransform) { Takes = [.. matches, .. template], Gives = [Kinds.Transform] },
            new ScanPart(PlanDescription, Describe)
            {
                Takes = [call.Driver(), Kinds.Transform, .. matches, .. template],
            },
        ];
    }

    /// <summary>The parameter that names the image whose grid the results take. Null if that is the cohort's template.</summary>
    private static Parameter<string>? TargetOf(StepCall call) =>
        call.Has(Then) ? Then
        : call.IsToCohort() ? null
        : To;

    /// <summary>The maps that lead, in turn, from the points of the new grid to the scan's.</summary>
    private static Deformation[] MapsOf(StepContext context) =>
        context.Call.Has(Then)
            ? [context.Take(StandardMatch).Map, context.Take(ScanMatch).Map]
            : [context.Take(ScanMatch).Map];

    private static void WriteInverse(StepContext context)
    {
        ImageValue scan = context.TakeImage(context.Call.Driver());
        Deformation[] maps = MapsOf(context);
        WriteWarp(
            context.OutputFor(scan),
            context.Call.InverseWarpName(),
            $"Brings images from {context.Call.SpaceLabel()} space onto the scan's grid.",
            (z, slice) => Deformation.Backward(maps, scan.Grid, z, slice)
        );
    }

    private static Footprint PlanTransform(StepPlan plan)
    {
        plan.Grid = TargetOf(plan.Call) is { } target ? ReferenceImage.Open(plan, target).Grid : plan.GridOf(Template)!;
        long displacements = plan.Bytes.Of(WarpChannels);
        return plan.Retains = new(displacements) { Gathered = displacements };
    }

    private static void GiveTransform(StepContext context)
    {
        Grid grid = context.PlannedGrid;
        Deformation[] maps = MapsOf(context);
        Field displacements = context.Tiles.GatherAll(
            context.Tiles.Map(grid.Shape, WarpChannels, (z, slice) => Deformation.Forward(maps, grid, z, slice))
        );
        var geometry = new TensorTransform(grid, grid) { Warp = new(grid, displacements, Matrix3.Identity) };
        string fix = FitText.Warning(context.Take(ScanMatch).Quality, "The scan")
            ?? "Check that it shows a brain, and that its mask does too.";
        context.Give(Kinds.Transform, new(geometry, fix) { Displacements = displacements });
    }

    private static Footprint PlanDescription(StepPlan plan) =>
        new Footprint(plan.Bytes.Of(WarpChannels), plan.Bytes.Halo(1).Of(WarpChannels))
        + (TargetOf(plan.Call) is { } target ? ReferenceImage.Open(plan, target).Footprint : default);

    private static void Describe(StepContext context)
    {
        (StepCall call, Tiles tiles) = (context.Call, context.Tiles);
        ImageValue registered = context.TakeImage(call.Driver());
        Field displacements = context.Take(Kinds.Transform).Displacements!;
        var jacobians = JacobianRange.Of(tiles, registered.Grid, displacements, registered.Mask);
        context.Findings.Measure("jacobian_min", jacobians.Min);
        context.Findings.Measure("jacobian_max", jacobians.Max);
        if (!(jacobians.Min > 0))
            context.Findings.Warn("The warp folds. Check the scan's mask, or register it with type=affine.");
        else if (
            MapsOf(context).Aggregate(1.0, (product, map) => product * Math.Abs(map.Affine.Linear.Determinant))
                is var overall
            && (jacobians.Min < MinJacobian * overall || jacobians.Max > MaxJacobian * overall)
        )
            context.Findings.Warn(
                $"The warp changes local volumes by extreme factors, from {jacobians.Min:G2} to {jacobians.Max:G2}. {LesionMask.Advice}"
            );

        StepOutput output = context.OutputFor(registered);
        WriteWarp(output, call.WarpName(), $"Brings the scan's images into {call.SpaceLabel()} space.", (z, slice) =>
            displacements[z].All.CopyTo(slice.All)
        );
        output.Write(
            new OutputImage(call.MaskName(), "The voxels of the registered scan.", NiftiLayout.Mask),
            registered.Mask
        );
        if (context.QcPage is not { } page)
            return;

        // The part that registered to this image has reported its warnings already.
        using var scope = new FieldScope<Field>(tiles);
        Reference reference = TargetOf(call) is { } target
            ? ReferenceImage.Open(context.Setting, call.Get(target)).Read(scope, tiles, new Findings([]))
            : Reference.Of(context.Take(Template));
        page.Show(
            RegistrationPictures.Under(RegistrationPictures.Edges(tiles, reference), "Registered FA", tiles, registered)
        );
    }

    /// <param name="displacements">Fills a slice with the displacements, in RAS+.</param>
    private static void WriteWarp(StepOutput output, string name, string purpose, Action<int, Slice> displacements)
    {
        var layout = new NiftiLayout(WarpChannels) { Vectors = true };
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

            // ITK's x and y axes point left and posterior.
            Span<float> xy = slice.Part(0, 2).All;
            TensorPrimitives.Negate(xy, xy);
        });
    }
}
