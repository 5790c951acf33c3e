using DtiCluster.Formats;
using DtiCluster.Formats.Atlases;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>A scan's lesion mask: the file in lesion=, or else the companion file with label-lesion in its name.</summary>
internal sealed class LesionMask() : InputKind<Field>("lesion")
{
    public const string Advice = "Check the scan's mask, and mark any lesion with \"register lesion=\".";

    private const string Label = "lesion";

    public static LesionMask Kind { get; } = new();

    /// <summary>The kinds to take. A companion file lies in the native space, and serves only while the scan is still there.</summary>
    public static ValueKind[] KindsFor(StepCall call) =>
        call.Has(RegisterParameters.Lesion) || !call.Available.Space.IsNative ? [] : [Kind];

    /// <summary>The memory for the file in lesion=, on which the part then depends.</summary>
    public static Footprint Plan(StepPlan plan)
    {
        if (plan.Call.Optional(RegisterParameters.Lesion) is not { } path)
            return default;

        Image image = Open(plan.Setting, plan.Setting.Expand(path));
        plan.DependsOn(image.Files);
        return FootprintOf(image, plan.Grid);
    }

    /// <summary>The lesion on the scan's current grid, or null if the scan has none.</summary>
    public static Field? Of(StepContext context, Grid grid) =>
        context.Call.Optional(RegisterParameters.Lesion) is { } path
            ? Read(Open(context.Setting, context.Setting.Expand(path)), grid, context.Tiles, context.Findings)
        : KindsFor(context.Call) is [] ? null
        : context.Find(Kind);

    public override IEnumerable<string> FilesOf(ScanSetting setting) => Companion(setting)?.Files ?? [];

    protected override bool IsPresent(ScanSetting setting) => Companion(setting) is not null;

    protected override Footprint FootprintOf(ScanSetting setting) =>
        FootprintOf(Companion(setting)!, setting.Reader.Grid);

    protected override Field Load(ScanSetting setting, Tiles tiles, Findings findings) =>
        Read(Companion(setting)!, setting.Reader.Grid, tiles, findings);

    private static Footprint FootprintOf(Image image, Grid grid) =>
        ImageTiles.MaskFootprint(grid) + new Footprint(0, new Bytes(image.Grid.Shape).Of(2));

    private static Image Open(ScanSetting setting, string path)
    {
        var image = Image.Open(setting.Storage, path);
        AlignedImage.Check(image, image.Grid, "lesion mask");
        return image;
    }

    /// <summary>The most specific such file of the scan's own subject and session, in no other space than the scan's.</summary>
    private static Image? Companion(ScanSetting setting)
    {
        var scan = new BidsName(setting.Scan.Image);
        if (scan["sub"] is null)
            return null;

        string folder = StoragePath.Parent(scan.Path)!;
        string[] folders =
            Path.GetFileName(folder) == "dwi"
                ? [folder, StoragePath.Combine(StoragePath.Parent(folder)!, "anat")]
                : [folder];
        BidsName? found = folders
            .SelectMany(place =>
                from path in InputFile.List(setting.Storage, place)
                where Path.GetFileName(path).Contains(Label, StringComparison.OrdinalIgnoreCase)
                let file = new BidsName(path)
                where
                    file is { IsImage: true, Suffix: "mask" or "roi" }
                    && Label.Equals(file["label"], StringComparison.OrdinalIgnoreCase)
                where
                    file["sub"] == scan["sub"]
                    && (file["ses"] ?? scan["ses"]) == scan["ses"]
                    && (file["space"] ?? scan["space"]) == scan["space"]
                orderby file.Entities.Count(scan.Entities.Contains) descending
                select file
            )
            .FirstOrDefault();
        return found is null ? null : Open(setting, found.Path);
    }

    /// <summary>A lesion is often drawn on a T1, so a mask on another grid is resampled by nearest neighbour.</summary>
    private static Field Read(Image image, Grid grid, Tiles tiles, Findings findings)
    {
        Volume values = tiles.Compute(() => LabelImage.Resample(image.ReadAll(), image.Grid, grid));
        MaskLevel level = tiles.Compute(() => MaskLevel.Of(values));
        Field lesion = tiles.Map(grid.Shape, 1, (z, slice) => level.Apply(values[z], slice));
        double millilitres = tiles.Sum(grid.Shape.Depth, z => [Planes.Sum(lesion[z][0])])[0] * grid.VoxelVolume / 1000;
        findings.Measure("lesion_ml", millilitres);
        if (millilitres == 0)
            findings.Warn(
                $"The lesion mask {Path.GetFileName(image.Path)} marks no voxel of the scan. Check that it lies in the scan's own space."
            );
        return lesion;
    }
}
