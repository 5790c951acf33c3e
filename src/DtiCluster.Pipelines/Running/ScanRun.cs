using DtiCluster.Formats;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Pipelines.Running;

/// <summary>One crew member's way through a scan's steps, and the fields that it holds between them.</summary>
/// <param name="staging">The folder in which the attempt's files wait to be committed.</param>
internal sealed class ScanRun(ScanPlan plan, Share share, string staging) : IDisposable
{
    private readonly Dictionary<string, TensorField> named = [];
    private Overview? overview;
    private int position;

    public ScanSetting Setting => plan.Setting;

    public string Staging => staging;

    public Tiles Tiles { get; } = new(share, plan.Setting.Request.TileSlices);

    public Findings Findings { get; } = new(plan.Warnings);

    public TensorField? Current { get; set; }

    public Tractogram? Tractogram { get; set; }

    /// <summary>Fields other than tensors that steps have left for later ones.</summary>
    public Dictionary<string, Field> Kept { get; } = [];

    /// <summary>Null if no report is wanted.</summary>
    public Overview? Overview => Setting.Request.NoReport ? null : overview ??= new(this);

    /// <summary>A file of this member's own, which goes with the staging folder.</summary>
    public string ScratchFile(string name) => Path.Combine(staging, $".scratch-{share.Crew.Rank}-{name}");

    public void Execute()
    {
        for (position = 0; position < plan.Calls.Count; position++)
        {
            StepCall call = plan.Calls[position];
            var context = new StepContext(this, call);
            Report(0);
            if (call.Optional(Step.From) is { } from)
                Current = named[from];
            if (plan.OnlyReads(call))
                Current = Setting.Source.ReadTensors(context);
            else
                call.Step.Run(context);
            if (call.Optional(Step.As) is { } name)
                named[name] = Current!;
            Tiles.FreeAllBut([.. named.Values.Append(Current!).SelectMany(field => new[] { field.Values, field.Mask }), .. Kept.Values]);
            if (position == 0)
                DescribeFirstField(context);
            Overview?.AfterStep();
        }

        Overview?.Write();
    }

    public void Report(double shareOfStep) => share.Observer.Reached(plan.Calls[position].Step.Name, (position + shareOfStep) / plan.Calls.Count);

    public void Dispose() => Tiles.Dispose();

    /// <summary>The cohort's table speaks of the tensors as they were fitted or read, whatever later steps do to them.</summary>
    private void DescribeFirstField(StepContext context)
    {
        TensorField field = context.Tensors;
        TensorCensus census = Tiles.Reduce(field.Shape.Depth, z => TensorCensus.Of(field.Values[z], field.Mask[z]), (a, b) => a + b);
        if (census.Voxels == 0)
        {
            throw new InputException(
                Setting.Scan.Image, "no voxel inside the mask holds usable values", "Check that the image and its mask are not empty.");
        }

        Findings.Measure("voxels", census.Voxels);
        Findings.Measure("fa_mean", census.FaSum / census.Voxels);
        Findings.Measure("md_mean", census.MdSum / census.Voxels);
        Findings.Measure("mask_ml", census.Voxels * field.Grid.VoxelVolume / 1000);
        Findings.Measure("negative_share", (double)census.Negative / census.Voxels);

        var mask = new OutputImage(OutputName.Mask, "The voxels that were processed.", NiftiLayout.Mask);
        mask.Details["Type"] = field.Model == TensorModel.Tensor ? "Brain" : "ROI";
        mask.Details["Voxels"] = census.Voxels;
        mask.Details["VoxelsWithANegativeEigenvalue"] = census.Negative;
        context.Output.Write(mask, field.Mask);
    }
}
