using DtiCluster.Contracts;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Sheets;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Running;

/// <summary>Runs one stage's parts on one scan, as one member of a worker group, and holds the values between them.</summary>
internal sealed class ScanRun
{
    // With a heap this large, the collector lets hundreds of megabytes of written files lie until long after their
    // step.
    private const long LargeScanBytes = 512 << 20;

    private readonly ScanPlan plan;
    private readonly Tiles tiles;
    private readonly ITaskObserver observer;
    private readonly ItemFiles files;
    private readonly Findings findings;
    private readonly ScanSheet? sheet;
    private readonly Dictionary<Artefact, object> values = [];

    public ScanRun(ScanPlan plan, Tiles tiles, ITaskObserver observer, IAttempt attempt)
    {
        this.plan = plan;
        this.tiles = tiles;
        this.observer = observer;
        files = new(attempt, tiles, Setting.Scan.Source, sidecar =>
            sidecar[Sidecars.Sources] = JsonOutput.Strings(Setting.Reader.Files.Select(file => Path.GetFileName(file)))
        );
        findings = new(plan.Warnings);
        sheet = Setting.Request.NoReport || plan.Position.Round > 0 ? null : new(files, SheetDesc);
    }

    private ScanSetting Setting => plan.Setting;

    private string? SheetDesc =>
        plan.Schedule.PassOf(plan.Position.Stage) switch
        {
            1 => null,
            2 => "cohort",
            var pass => $"cohort{pass - 1}",
        };

    public ItemResult Execute()
    {
        foreach ((int index, ScheduledPart part) in plan.Parts.Index().Where(entry => !plan.ShouldSkip(entry.Item)))
        {
            Run(part, fraction => observer.Reached(part.Call.Step.Name, (index + fraction) / plan.Parts.Count));
            foreach (Artefact finished in values.Keys.Except(plan.NeededAfter(index)).ToList())
                values.Remove(finished);
            tiles.FreeAllBut(values.Values.OfType<IHoldsMemory>().SelectMany(value => value.Memory));
            if (tiles.Memory.Peak > LargeScanBytes)
                GC.Collect();
        }

        files.Space = null;
        if (plan.LastTensors is { Number: > 1 } last)
            sheet?.ShowLast((TensorField)values[last], last.Producer.Call.Step.Name);
        sheet?.Write();
        return new(files, findings);
    }

    private void Run(ScheduledPart part, Action<double> progress)
    {
        progress(0);
        files.Space = part.Space;
        var work = (ScanPart)part.Part;
        var context = new StepContext(part.Call, work, files, findings, kind => Take(part, kind))
        {
            Setting = Setting,
            Sheet = sheet,
            Progress = progress,
            Round = plan.Position.Round,
        };
        work.Run(context);
        foreach (Artefact output in part.Outputs)
        {
            object value = values[output] = context.Given(output.Kind);
            if (output.Kind == Kinds.Tensors && output.Number == 1)
                DescribeFirst((TensorField)value);
            if (plan.Schedule.IsCached(output))
                files.WriteCache(output.CacheName(plan.Position.Round), output.Kind.Cache!, value);
        }
    }

    /// <summary>
    /// What the input supplies is read anew for each part, which costs less than the memory to keep it.
    /// </summary>
    private object? Take(ScheduledPart part, ValueKind kind)
    {
        if (plan.Position.Input(part, kind) is not { } input)
            return Setting.Reader.Read(kind, tiles, findings);
        if (input.Cache is not null && !values.ContainsKey(input.Artefact))
            values[input.Artefact] = kind.Cache!.Read(
                tiles,
                Setting.Storage,
                Path.Combine(Setting.Request.Output, input.PathFor(Setting.Scan))
            );
        return values.GetValueOrDefault(input.Artefact);
    }

    /// <summary>
    /// The cohort's table describes the tensors as they were fitted or read, whatever later steps do to them.
    /// </summary>
    private void DescribeFirst(TensorField field)
    {
        TensorCensus census = tiles.Reduce(
            field.Shape.Depth,
            z => TensorCensus.Of(field.Values[z], field.Mask[z]),
            (a, b) => a + b
        );
        if (census.Voxels == 0)
            throw new InputException(
                Setting.Scan.Image,
                "no voxel inside the mask holds usable values",
                "Check that the image and its mask are not empty."
            );

        findings.Measure("voxels", census.Voxels);
        findings.Measure("fa_mean", census.FaSum / census.Voxels);
        findings.Measure("md_mean", census.MdSum / census.Voxels);
        findings.Measure("mask_ml", census.Voxels * field.Grid.VoxelVolume / 1000);
        findings.Measure("negative_share", (double)census.Negative / census.Voxels);

        var mask = new OutputImage(OutputName.Mask, "The voxels that were processed.", NiftiLayout.Mask);
        mask.Details["Type"] = field.Model == TensorModel.Tensor ? "Brain" : "ROI";
        mask.Details["Voxels"] = census.Voxels;
        mask.Details["VoxelsWithANegativeEigenvalue"] = census.Negative;
        new StepOutput(files, field, field.History, [OutputName.Mask]).Write(mask, field.Mask);
        sheet?.ShowFirst(field);
    }
}
