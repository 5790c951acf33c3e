using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Running;

/// <summary>One crew member's way through a scan's steps, and the fields that it holds between them.</summary>
internal sealed class ScanRun(ScanPlan plan, TaskContext task, string staging)
    : ItemRun(
        plan.Setting.Storage,
        new Tiles(task, plan.Setting.Request.TileSlices),
        new Findings(plan.Warnings),
        staging
    )
{
    // With a heap this large, the collector lets hundreds of megabytes of written files lie until long after their
    // step.
    private const long LargeScanBytes = 512 << 20;

    private readonly Dictionary<string, TensorField> named = [];
    private readonly HashSet<int> cached = [];
    private Overview? overview;
    private int position;

    public ScanSetting Setting => plan.Setting;

    public override string Source => Setting.Scan.Source;

    public Tractogram? Tractogram { get; set; }

    /// <summary>Fields other than tensors that steps have left for later ones.</summary>
    public Dictionary<string, Field> Kept { get; } = [];

    /// <summary>Null if no report is wanted.</summary>
    public Overview? Overview => Setting.Request.NoReport ? null : overview ??= new(this, plan.IsSecondPass);

    /// <summary>A file of this member's own, which goes with the staging folder.</summary>
    public string ScratchFile(string name) => Path.Combine(Staging, $".scratch-{task.Crew.Rank}-{name}");

    public override void Execute()
    {
        for (position = 0; position < plan.Turns.Count; position++)
        {
            Turn turn = plan.Turns[position];
            var context = new StepContext(this, turn.Call);
            Report(0);
            if (plan.IsSecondPass)
                Resume(turn, context);
            else
                Advance(turn, context);
            Tiles.FreeAllBut([
                .. named.Values.Append(Current!).SelectMany(field => new[] { field.Values, field.Mask }),
                .. Kept.Values,
            ]);
            if (turn.Field == 0)
                DescribeFirstField(context);
            Overview?.AfterStep();
            if (Tiles.Memory.Peak > LargeScanBytes)
                GC.Collect();
        }

        Overview?.Write();
    }

    public override void NameSources(JsonObject sidecar) =>
        sidecar["Sources"] = JsonOutput.Strings(Setting.Source.Files.Select(file => Path.GetFileName(file)));

    public void Report(double shareOfStep) =>
        task.Observer.Reached(plan.Turns[position].Call.Step.Name, (position + shareOfStep) / plan.Turns.Count);

    private void Advance(Turn turn, StepContext context)
    {
        StepCall call = turn.Call;
        if (call.Optional(Step.From) is { } from)
            Current = named[from];
        if (plan.OnlyReads(call))
            Current = Setting.Source.ReadTensors(context);
        else if (!turn.OnlyCaches)
            call.Step.Run(context);
        else if (cached.Add(turn.Field))
            TensorCache.Write(this, TensorCache.NameOf(turn.Field), Current!);
        if (call.Optional(Step.As) is { } name)
            named[name] = Current!;
    }

    /// <summary>Runs a step of the second pass on the tensors that it would have had in the first.</summary>
    private void Resume(Turn turn, StepContext context)
    {
        if (position == 0 || plan.Turns[position - 1].Field != turn.Field)
        {
            Tiles.FreeAllBut(Kept.Values);
            string cache = CacheFile.PathOf(Setting.Scan, TensorCache.NameOf(turn.Field));
            Current = new TensorCache(Storage, Path.Combine(Setting.Request.Output, cache)).Load(Tiles);
        }

        turn.Call.Step.Run(context);
    }

    /// <summary>
    /// The cohort's table speaks of the tensors as they were fitted or read, whatever later steps do to them.
    /// </summary>
    private void DescribeFirstField(StepContext context)
    {
        TensorField field = context.Tensors;
        TensorCensus census = Tiles.Reduce(
            field.Shape.Depth,
            z => TensorCensus.Of(field.Values[z], field.Mask[z]),
            (a, b) => a + b
        );
        if (census.Voxels == 0)
        {
            throw new InputException(
                Setting.Scan.Image,
                "no voxel inside the mask holds usable values",
                "Check that the image and its mask are not empty."
            );
        }

        Findings.Measure("voxels", census.Voxels);
        Findings.Measure("fa_mean", census.FaSum / census.Voxels);
        Findings.Measure("md_mean", census.MdSum / census.Voxels);
        Findings.Measure("mask_ml", census.Voxels * field.Grid.VoxelVolume / 1000);
        Findings.Measure("negative_task", (double)census.Negative / census.Voxels);

        var mask = new OutputImage(OutputName.Mask, "The voxels that were processed.", NiftiLayout.Mask);
        mask.Details["Type"] = field.Model == TensorModel.Tensor ? "Brain" : "ROI";
        mask.Details["Voxels"] = census.Voxels;
        mask.Details["VoxelsWithANegativeEigenvalue"] = census.Negative;
        context.Output.Write(mask, field.Mask);
    }
}
