using DtiCluster.Contracts;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Records;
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
    private readonly QcPage? sheet;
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
        sheet = Setting.Request.NoReport || plan.Position.Round > 0 ? null : new(files, SheetDesc, []);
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
            QcPage = sheet,
            PlannedGrid = plan.GridOf(part.Outputs.FirstOrDefault()) ?? Setting.Reader.Grid,
            Progress = progress,
            Round = plan.Position.Round,
        };
        work.Run(context);
        foreach (Artefact output in part.Outputs)
        {
            object value = values[output] = context.Given(output.Kind);

            if (plan.Schedule.IsCached(output))
                files.WriteCache(output.CacheName(plan.Position.Round), output.Kind.Cache!, value);
        }

        foreach (Artefact output in part.Outputs.OrderBy(output => output != plan.Schedule.FirstImage))
        {
            if (output == plan.Schedule.FirstImage)
            {
                FirstImage.Describe(context, (ImageValue)values[output]);
                sheet?.ShowFirst(output.Kind, (ImageValue)values[output]);
            }
            else if (output.Kind == Kinds.Tensors || (output.Kind is MapKind && !work.IsOptional))
                sheet?.Show(output.Kind, (ImageValue)values[output], part.Call.Step.Name);
        }

        sheet?.EndPart(part.Call.Step.Name);
    }

    /// <summary>
    /// What the input supplies is read anew for each part, which costs less than the memory to keep it.
    /// </summary>
    private object? Take(ScheduledPart part, ValueKind kind)
    {
        if (plan.Position.Input(part, kind) is not { } input)
            return (kind as IInputKind)?.Read(Setting, tiles, findings);
        if (input.Cache is not null && !values.ContainsKey(input.Artefact))
            values[input.Artefact] = kind.Cache!.Read(
                tiles,
                Setting.Storage,
                Path.Combine(Setting.Request.Output, input.PathFor(Setting.Scan))
            );
        return values.GetValueOrDefault(input.Artefact);
    }
}
