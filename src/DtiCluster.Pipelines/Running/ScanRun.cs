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

/// <summary>Runs the selected parts of a scan's item, as one member of a worker group, and holds the values between them.</summary>
internal sealed class ScanRun
{
    /// <summary>With a heap this large, the collector leaves hundreds of megabytes of written files uncollected long after their step.</summary>
    private const long LargeScanBytes = 512 << 20;

    private readonly ScanItem item;
    private readonly Tiles tiles;
    private readonly ItemPart[] parts;
    private readonly ItemFiles files;
    private readonly QcPage? page;
    private readonly Dictionary<Artefact, object> values = [];

    public ScanRun(ScanItem item, Tiles tiles, IAttempt attempt, PartSelection selection)
    {
        this.item = item;
        this.tiles = tiles;
        parts = [.. item.Parts.Where((_, index) => selection.Runs[index])];
        files = new(attempt, tiles, Setting.Scan.Source, sidecar =>
            sidecar[Sidecars.Sources] = JsonOutput.Strings(
                Setting.Reader.Files.Select(file => BidsUri.OfInput(Setting.Request.Input, file))
            )
        );
        page = Setting.Request.NoReport || item.Position.Round > 0 ? null : new(files, PassLabel, selection.KeptFiles);
    }

    private ScanSetting Setting => item.Setting;

    private string? PassLabel =>
        item.Schedule.PassOf(item.Position.Stage) switch
        {
            1 => null,
            2 => "cohort",
            var pass => $"cohort{pass - 1}",
        };

    public List<PartResult> Execute(ITaskObserver observer)
    {
        List<PartResult> results = [];
        WorkSize size = WorkSize.Of(Setting.Reader.Grid.Shape.Voxels) with { Round = item.Position.Round };
        double[] costs = [.. parts.Select(part => part.Scheduled.Part.CostOf(size))];
        double total = costs.Sum();
        foreach ((int index, ItemPart part) in parts.Index())
        {
            (int written, int cached) = (files.Results.Count, files.Caches.Count);
            var findings = new Findings(part.Warnings);
            double before = costs.Take(index).Sum();
            Run(part.Scheduled, findings, fraction =>
                observer.Reached(part.Scheduled.Call.Step.Name, (before + fraction * costs[index]) / total)
            );
            results.Add(new(part, [.. files.Results.Skip(written)], [.. files.Caches.Skip(cached)], findings));

            foreach (
                Artefact finished in values
                    .Keys.Except(item.TakenBy(parts.Skip(index + 1).Select(later => later.Scheduled)))
                    .ToList()
            )
                values.Remove(finished);
            tiles.FreeAllBut(values.Values.OfType<IHoldsMemory>().SelectMany(value => value.Memory));
            if (tiles.Memory.Peak > LargeScanBytes)
                GC.Collect();
        }

        return results;
    }

    private void Run(ScheduledPart part, Findings findings, Action<double> progress)
    {
        progress(0);
        (files.Space, files.SpaceReference) = (
            part.Space,
            part.SpaceReference is { } reference ? Setting.Expand(reference) : null
        );
        var work = (ScanPart)part.Part;
        var context = new StepContext(part.Call, work, files, findings, kind => Take(part, kind, findings))
        {
            Setting = Setting,
            QcPage = page,
            PlannedGrid = item.GridOf(part.Outputs.FirstOrDefault()) ?? Setting.Reader.Grid,
            Progress = progress,
            Round = item.Position.Round,
        };
        work.Run(context);

        foreach (Artefact output in part.Outputs.OrderBy(output => output != item.Schedule.FirstImage))
        {
            object value = values[output] = context.Given(output.Kind);
            if (output == item.Schedule.FirstImage)
            {
                FirstImage.Describe(context, (ImageValue)value);
                page?.ShowFirst(output.Kind, (ImageValue)value);
            }
            else if (output.Kind == Kinds.Tensors || (output.Kind is MapKind && !work.IsOptional))
                page?.Show(output.Kind, (ImageValue)value, part.Call.Step.Name);

            if (item.Schedule.IsCached(output))
                files.WriteCache(output.CacheName(item.Position.Round), output.Kind.Cache!, value);
        }

        page?.EndPart(part.Call.Step.Name);
    }

    /// <summary>The scan's own files are read anew for each part, which costs less than the memory to keep their values.</summary>
    private object? Take(ScheduledPart part, ValueKind kind, Findings findings)
    {
        Binding? input = item.Position.Input(part, kind);
        if (input is null || item.GridOf(input.Artefact) is null)
            return (kind as IInputKind)?.Read(Setting, tiles, findings);

        // A value of this item is in memory, unless its part was not run and has left a checkpoint.
        if (!values.TryGetValue(input.Artefact, out object? value))
        {
            string path = item.FullPath(
                input with
                {
                    Cache = input.Cache ?? input.Artefact.CacheName(item.Position.Round),
                }
            );
            values[input.Artefact] = value = kind.Cache!.Read(tiles, Setting.Storage, path);
        }

        return value;
    }
}
