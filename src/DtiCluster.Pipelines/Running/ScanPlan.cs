using DtiCluster.Formats;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Pipelines.Running;

/// <summary>A pipeline fitted to one scan from its headers alone: the steps, what they read, and the memory that they need.</summary>
internal sealed class ScanPlan
{
    // Below this the trade between workers costs more than their threads gain.
    private const long VoxelsWorthSpreading = 2_000_000;

    public ScanPlan(Pipeline pipeline, ScanSetting setting)
    {
        Setting = setting;
        Calls = pipeline.Calls[0].Step.Reads is null ? [StepCall.Parse("fit", ""), .. pipeline.Calls] : pipeline.Calls;
        CheckKind(pipeline);

        List<string> warnings = [.. setting.Source.Warnings];
        List<string> files = [.. setting.Source.Files, .. Calls.SelectMany(call => call.Files).Select(setting.Expand)];
        var grids = new Dictionary<string, Grid>();
        Grid grid = setting.Source.Grid;
        long current = 0, kept = 0, divided = 0, each = 0, gathered = 0;
        foreach (StepCall call in Calls)
        {
            var plan = new StepPlan(call, setting, call.Optional(Step.From) is { } from ? grids[from] : grid, warnings, files);
            Footprint need = OnlyReads(call) ? setting.Source.PlanTensors(plan) : call.Step.Plan(plan);
            grid = plan.Grid;
            divided = Math.Max(divided, current + kept + need.Divided);
            each = Math.Max(each, need.Each + Allowance(grid));
            gathered = Math.Max(gathered, need.Gathered);
            (current, kept) = (plan.Channels(7), kept + need.Kept);
            if (call.Optional(Step.As) is { } name)
                (grids[name], kept) = (grid, kept + current);
        }

        Shape shape = setting.Source.Grid.Shape;
        int? tileSlices = setting.Request.TileSlices;
        bool spread = tileSlices is not null || shape.Voxels >= VoxelsWorthSpreading;
        Demand = new(divided, each, new TileLayout(shape.Depth, tileSlices, 1).Tiles, spread) { GatheredBytes = gathered };
        (Warnings, Files) = ([.. warnings.Distinct()], [.. files.Distinct()]);
    }

    public ScanSetting Setting { get; }

    /// <summary>The pipeline, after a fit if it has no first step that reads the image.</summary>
    public IReadOnlyList<StepCall> Calls { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Every file whose change must redo the scan.</summary>
    public IReadOnlyList<string> Files { get; }

    public Demand Demand { get; }

    /// <summary>What no step declares: kernels borrow some slices' worth of scratch, and files pass through buffers.</summary>
    public static long Allowance(Grid grid) => Field.BytesOf(grid.Shape with { Depth = 32 }, 1) + (4 << 20);

    /// <summary>Whether this is a fit of an input that holds tensors already.</summary>
    public bool OnlyReads(StepCall call) => call.Step.Reads == ScanKind.Diffusion && Setting.Source.Kind == ScanKind.Tensors;

    private void CheckKind(Pipeline pipeline)
    {
        if (pipeline.IsAnatomical == (Setting.Source.Kind == ScanKind.Anatomical))
            return;
        throw pipeline.IsAnatomical
            ? new InputException(Setting.Scan.Image, $"{Calls[0].Step.Name} needs one 3D image, and this has several volumes", "Give it a T1.")
            : new InputException(
                Setting.Scan.Image,
                "it is a single 3D image, so it holds neither diffusion-weighted volumes nor tensors",
                "For a T1, use --pipeline structural.");
    }
}
