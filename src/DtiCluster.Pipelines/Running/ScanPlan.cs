using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Running;

/// <summary>
/// A pipeline fitted to one scan from its headers alone: the steps, what they read, and the memory that they need.
/// </summary>
internal sealed class ScanPlan
{
    // Below this the trade between workers costs more than their threads gain.
    private const long VoxelsWorthSpreading = 2_000_000;

    private readonly Dictionary<int, Grid> grids = [];

    /// <param name="secondPass">
    /// Whether it is for the steps that wait for the cohort's model, which start from the scan's cache.
    /// </param>
    public ScanPlan(Pipeline pipeline, ScanSetting setting, bool secondPass = false)
    {
        var schedule = new Schedule(pipeline);
        Setting = setting;
        IsSecondPass = secondPass;
        Turns = secondPass ? schedule.Late : schedule.Turns;
        CheckKind(pipeline);

        List<string> warnings = [.. setting.Source.Warnings];
        List<string> files =
        [
            .. setting.Source.Files,
            .. pipeline.Calls.SelectMany(call => call.Files).Select(setting.Expand),
        ];
        grids[0] = setting.Source.Grid;
        long current = 0;
        long kept = 0;
        long divided = 0;
        long each = 0;
        long gathered = 0;
        foreach (Turn turn in schedule.Turns)
        {
            var plan = new StepPlan(turn.Call, setting, grids[turn.Field], warnings, files);
            Footprint need = OnlyReads(turn.Call) ? setting.Source.PlanTensors(plan) : turn.Call.Step.Plan(plan);
            if (turn.Call.Step.Effects.HasFlag(StepEffects.MakesTensors))
                grids[grids.Count] = plan.Grid;
            if (secondPass && !turn.Late)
                need = default;
            else if (!secondPass && turn.OnlyCaches)
                need = new(0, TensorCache.BytesInFlight(plan.Grid.Shape));
            divided = Math.Max(divided, current + kept + need.Divided);
            each = Math.Max(each, need.Each + Allowance(plan.Grid));
            gathered = Math.Max(gathered, need.Gathered);
            current = plan.Channels(7);
            kept += need.Kept + (turn.Call.Has(Step.As) ? current : 0);
        }

        Shape shape = setting.Source.Grid.Shape;
        int? tileSlices = setting.Request.TileSlices;
        bool spread = tileSlices is not null || shape.Voxels >= VoxelsWorthSpreading;
        Demand = new(divided, each, new TileLayout(shape.Depth, tileSlices, 1).Tiles, spread)
        {
            GatheredBytes = gathered,
        };
        Warnings = secondPass ? [] : [.. warnings.Distinct()];
        Files = [.. files.Distinct()];
    }

    public ScanSetting Setting { get; }

    public bool IsSecondPass { get; }

    /// <summary>The steps of this pass.</summary>
    public IReadOnlyList<Turn> Turns { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Every file whose change must redo the scan.</summary>
    public IReadOnlyList<string> Files { get; }

    public Demand Demand { get; }

    /// <summary>
    /// What no step declares: kernels borrow some slices' worth of scratch, and files pass through buffers.
    /// </summary>
    public static long Allowance(Grid grid) => Field.BytesOf(grid.Shape with { Depth = 32 }, 1) + (4 << 20);

    /// <summary>The grid of the tensors that the step starts from.</summary>
    public Grid GridAt(Turn turn) => grids[turn.Field];

    /// <summary>Whether this is a fit of an input that holds tensors already.</summary>
    public bool OnlyReads(StepCall call) =>
        call.Step.Reads == ScanKind.Diffusion && Setting.Source.Kind == ScanKind.Tensors;

    private void CheckKind(Pipeline pipeline)
    {
        if (pipeline.IsAnatomical == (Setting.Source.Kind == ScanKind.Anatomical))
            return;
        throw pipeline.IsAnatomical
            ? new InputException(
                Setting.Scan.Image,
                $"{pipeline.Calls[0].Step.Name} needs one 3D image, and this has several volumes",
                "Give it a T1."
            )
            : new InputException(
                Setting.Scan.Image,
                "it is a single 3D image, so it holds neither diffusion-weighted volumes nor tensors",
                "For a T1, use --pipeline structural."
            );
    }
}
