using DtiCluster.Formats.Images;
using DtiCluster.Formats.Transforms;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class TransformStep : Step
{
    private static readonly Parameter<string> Reference = Parameter.File(
        "reference",
        "An image that defines the result's grid. Default: the field's own. Paths may contain {subject}, {session} and {source}."
    );

    private static readonly Parameter<string> Matrix = Parameter.File(
        "matrix",
        "An affine transform from the field to the reference."
    );

    private static readonly Parameter<MatrixFormat> Format = Parameter.Choice<MatrixFormat>(
        "matrix-format",
        "world is a 4×4 matrix that maps the field's RAS+ points to the result's; flirt is FSL's; itk is ANTs' and ITK's, text or .mat."
    );

    private static readonly Parameter<string> Warp = Parameter.File(
        "warp",
        "An ITK displacement field, such as ANTs' 1Warp.nii.gz, or MRtrix3's warp. The matrix is applied first."
    );

    private static readonly Parameter<Reorientation> Reorient = Parameter.Choice<Reorientation>(
        "reorient",
        "How to reorient tensors by the local Jacobian J: by its rotation; ppd, which preserves the principal directions; full, J D Jᵀ; or none."
    );

    private static readonly Parameter<string> SpaceName = Parameter.Label(
        "space",
        "Put space-<this> into the names of all later results, such as MNI."
    );

    private static readonly Parameter<string> Labels = Parameter.File(
        "labels",
        "An atlas to resample instead of the tensors, onto the field's grid, by nearest neighbour. It is written as dseg."
    );

    public override string Name => "transform";

    public override string Summary =>
        "Resamples the tensors and maps onto another grid through a matrix and a warp, and reorients the tensors.";

    public override string Advice =>
        "Use it to apply a registration that register or another tool has saved. Each resampling blurs, and "
        + "lowers FA.";

    public override string Example =>
        "transform reference=template.nii.gz matrix=sub-{subject}_affine.txt reorient=ppd";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Reorientation, Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters =>
        [Reference, Matrix, Format, Warp, Reorient, SpaceName, Labels];

    public override string MethodsText(StepCall call) =>
        call.Has(Labels) ? "An atlas was resampled onto each scan's grid by nearest neighbour"
        : call.Available.MainImage is MapKind ? "The maps were resampled trilinearly"
        : "The tensors were resampled trilinearly in the log domain"
            + call.Get(Reorient) switch
            {
                Reorientation.Rotation => ", and reoriented by the transform's local rotation",
                Reorientation.Ppd => ", and reoriented to preserve their principal directions",
                Reorientation.Full => ", and deformed by the transform's local Jacobian",
                _ => ", and not reoriented",
            };

    public override Space? SpaceOf(StepCall call) =>
        call.Has(Labels)
            ? null
            : call.Available.Space with
            {
                Label = call.Optional(SpaceName) ?? call.Available.Space.Label,
                IsNative = false,
                Reference = call.Optional(Reference) ?? call.Available.Space.Reference,
            };

    public override void Check(StepCall call)
    {
        if (call.Get(Format) != MatrixFormat.World && !call.Has(Matrix))
            throw call.Refusal("matrix-format= is given without matrix=", "Name the matrix's file.");
        if (call.Has(Labels) && (call.Has(Reference) || call.Has(SpaceName)))
            throw call.Refusal(
                "with labels= the tensors stay on their grid and in their space",
                "Leave out reference= and space=."
            );
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [call.Has(Labels) ? TransformedLabels.Name(call) : OutputName.Other("mask.nii.gz", call.Desc ?? "transformed")];

    public override IReadOnlyList<Part> Parts(StepCall call)
    {
        ValueKind[] main = [call.Available.MainImage];
        return call.Has(Labels)
            ? [new ScanPart(Plan, WriteLabels) { Takes = main }]
            :
            [
                new ScanPart(Plan, GiveTransform) { Takes = main, Gives = [Kinds.Transform] },
                new ScanPart(plan => new(plan.Bytes.Map), WriteMask) { Takes = main },
            ];
    }

    private static Footprint Plan(StepPlan plan)
    {
        StepCall call = plan.Call;
        Image? reference = ReferenceImage(call, plan.Setting);
        Image? warp = OpenWarp(call, plan.Setting)?.Image;
        Image? atlas = OpenAtlas(call, plan.Setting);
        plan.Grid = WithoutWarp(call, plan.Setting, plan.Grid, plan.Warn).To;
        foreach (Image image in new[] { reference, warp, atlas }.OfType<Image>())
        {
            plan.DependsOn(image.Files);
            image.Warnings.ToList().ForEach(plan.Warn);
        }

        if (reference is null && atlas is null && call.Get(Format) == MatrixFormat.Flirt)
            plan.Warn(
                "The FLIRT matrix was read for the scan's own grid. If flirt's -ref had a different grid, give that image as reference=."
            );
        if (warp is not null && !Covers(warp.Grid, plan.Grid))
        {
            plan.Warn(
                $"{Path.GetFileName(warp.Path)} does not cover the result's grid, and has no effect outside its own grid. "
                    + (
                        atlas is null
                            ? "Give the registration's fixed image as reference=."
                            : "Give the warp that lies on the scan's grid."
                    )
            );
        }

        // While a warp is read, it is held both in its stored type and as floats.
        long displacements = warp is null ? 0 : 2 * new Bytes(warp.Grid.Shape).Of(warp.Volumes);
        if (atlas is not null)
            return new(2 * plan.Bytes.Map, displacements + 2 * new Bytes(atlas.Grid.Shape).Map);
        plan.Retains = new(0, displacements / 2);
        return new(0, displacements);
    }

    private static TensorTransform Read(StepContext context) =>
        WithoutWarp(
            context.Call,
            context.Setting,
            context.TakeImage(context.Call.Available.MainImage).Grid,
            context.Findings.Warn
        ) with
        {
            Warp = OpenWarp(context.Call, context.Setting) is { } warp ? context.Tiles.Compute(warp.Read) : null,
        };

    private static void GiveTransform(StepContext context) =>
        context.Give(
            Kinds.Transform,
            new(Read(context), "Check the reference, and the matrix's direction and matrix-format.")
        );

    private static void WriteLabels(StepContext context) =>
        TransformedLabels.Write(context, OpenAtlas(context.Call, context.Setting)!, Read(context));

    private void WriteMask(StepContext context)
    {
        ImageValue moved = context.TakeImage(context.Call.Available.MainImage);
        context
            .OutputFor(moved)
            .Write(
                new OutputImage(Writes(context.Call).Single(), "The voxels of the transformed scan.", NiftiLayout.Mask),
                moved.Mask
            );
    }

    private static Image? ReferenceImage(StepCall call, ScanSetting setting) =>
        call.Optional(Reference) is { } path ? Image.Open(setting.Storage, setting.Expand(path)) : null;

    private static Image? OpenAtlas(StepCall call, ScanSetting setting) =>
        call.Optional(Labels) is { } path ? TransformedLabels.Open(setting, path) : null;

    private static WarpFile? OpenWarp(StepCall call, ScanSetting setting) =>
        call.Optional(Warp) is { } path ? new(setting.Storage, setting.Expand(path)) : null;

    private static TensorTransform WithoutWarp(StepCall call, ScanSetting setting, Grid field, Action<string> warn)
    {
        Grid from = OpenAtlas(call, setting)?.Grid ?? field;
        Grid to = ReferenceImage(call, setting)?.Grid ?? field;
        return new(from, to)
        {
            Matrix = call.Optional(Matrix) is { } path
                ? MatrixFile.Read(setting.Storage, setting.Expand(path), call.Get(Format), from, to, warn)
                : Affine.Identity,
            Reorientation = call.Get(Reorient),
        };
    }

    /// <summary>Whether each corner of the inner grid lies inside the outer grid's voxels.</summary>
    private static bool Covers(Grid outer, Grid inner) =>
        inner
            .Shape.Corners()
            .Select(corner => outer.ToWorld.Inverse * inner.ToWorld * corner)
            .All(voxel =>
                Enumerable.Range(0, 3).All(axis => voxel[axis] >= -0.501 && voxel[axis] <= outer.Shape[axis] - 0.499)
            );
}
