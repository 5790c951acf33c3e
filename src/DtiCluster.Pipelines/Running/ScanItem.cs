using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Running;

/// <summary>One stage's parts, fitted to one scan from its headers: the files that they read, and the memory that they need.</summary>
internal sealed class ScanItem : Item
{
    /// <summary>For a smaller scan, the exchange between workers costs more than their threads gain.</summary>
    private const long VoxelsWorthSpreading = 2_000_000;

    private const int ScratchSlices = 32;
    private const long BufferBytes = 4 << 20;

    private readonly Dictionary<Artefact, Grid> grids = [];
    private readonly Dictionary<Artefact, Footprint> retained = [];
    private readonly List<ItemPart> parts = [];
    private readonly List<string> remarks = [];
    private readonly ScheduledPart[] scheduled;

    public ScanItem(IStorage storage, JobRequest request, Pipeline pipeline, Scan scan, Position position)
    {
        if (scan.Problem is { } problem)
            throw new InputException(problem);

        pipeline = pipeline.For(scan);
        Schedule = pipeline.Schedule;
        Setting = pipeline.Setting(storage, request, scan);
        Position = position;
        CheckKind(pipeline);
        if (position.Stage == 0)
            remarks.AddRange(Setting.Reader.Warnings);

        IReadOnlyList<ScheduledPart> all = Schedule.Stages[position.Stage].ScanParts;
        scheduled = [.. all.Where(part => !ShouldSkip(part))];
        remarks.AddRange(
            all.Except(scheduled)
                .Select(part => part.Call)
                .Distinct()
                .Where(call => !call.Step.IsImplied)
                .Select(call =>
                    $"{call.Step.Name} was skipped: it needs diffusion-weighted volumes, and the input holds tensors."
                )
        );

        Footprint[] needs = [.. scheduled.Select(Plan)];
        if (position.Stage == 0)
            LookAhead();

        Shape shape = Setting.Reader.Grid.Shape;
        bool spread = request.TileSlices is not null || shape.Voxels >= VoxelsWorthSpreading;
        Demand = new(
            needs.Max(need => need.Divided),
            needs.Max(need => need.Each),
            new TileLayout(shape.Depth, request.TileSlices, 1).Tiles,
            spread
        )
        {
            GatheredBytes = needs.Max(need => need.Gathered),
        };
    }

    public override Schedule Schedule { get; }

    public override IReadOnlyList<Scan> Scans => [Setting.Scan];

    public ScanSetting Setting { get; }

    public Position Position { get; }

    public override IReadOnlyList<ItemPart> Parts => parts;

    public override Demand Demand { get; }

    public override IReadOnlyList<string> Remarks => remarks;

    /// <summary>Every warning that the headers give rise to.</summary>
    public IReadOnlyList<string> Warnings => [.. remarks.Union(parts.SelectMany(part => part.Warnings))];

    /// <summary>The memory that no step declares: kernels borrow a few slices of scratch, and files pass through buffers.</summary>
    public static long Allowance(Grid grid) =>
        Field.BytesOf(grid.Shape with { Depth = ScratchSlices }, 1) + BufferBytes;

    public override IReadOnlyList<PartResult> Run(
        Tiles tiles,
        ITaskObserver observer,
        IAttempt attempt,
        PartSelection selection
    ) => new ScanRun(this, tiles, attempt, selection).Execute(observer);

    /// <summary>A value's grid. Null if it depends on the results of the cohort steps.</summary>
    public Grid? GridOf(Artefact? artefact) => artefact is null ? null : grids.GetValueOrDefault(artefact);

    /// <summary>The grid of the images that a part takes. Null if it takes none, or if the cohort steps determine it.</summary>
    public Grid? GridOfImages(ScheduledPart part) =>
        part.Inputs.Values.Where(input => input.Kind.IsImage).Select(GridOf).FirstOrDefault(grid => grid is not null);

    /// <summary>The values that any of these parts takes.</summary>
    public IEnumerable<Artefact> TakenBy(IEnumerable<ScheduledPart> takers) =>
        takers.SelectMany(Position.Inputs).Select(input => input.Artefact);

    public string FullPath(Binding cache) => Path.Combine(Setting.Request.Output, cache.PathFor(Setting.Scan));

    /// <summary>Whether the part works only on diffusion-weighted volumes, and this scan holds tensors.</summary>
    private bool ShouldSkip(ScheduledPart part) =>
        Setting.Reader.Kind == ScanKind.Tensors
        && part.Part.Takes.Contains(Kinds.Volumes)
        && !part.Part.Gives.Contains(Kinds.Tensors);

    private Footprint Plan(ScheduledPart part, int index)
    {
        Binding[] caches = [.. Position.Inputs(part).Where(input => input.Cache is not null)];
        foreach (Binding cache in caches.Where(cache => !grids.ContainsKey(cache.Artefact)))
            grids[cache.Artefact] = cache.Artefact.Kind.Cache!.GridOf(Setting.Storage, FullPath(cache))
                ?? Setting.Reader.Grid;

        Artefact[] held = [.. TakenBy(scheduled[index..]).Distinct().Where(grids.ContainsKey)];
        var plan = new StepPlan(part.Call, Setting, GridOfImages(part) ?? Setting.Reader.Grid, kind =>
            GridOf(Position.Input(part, kind)?.Artefact)
        );
        Footprint need = ((ScanPart)part.Part).Plan(plan);
        foreach (Artefact output in part.Outputs)
            (grids[output], retained[output]) = (plan.Grid, plan.Retains);

        // A part that a tensor file skips gives no value, so its takers see the scan's own files.
        IInputKind[] inputs =
        [
            .. part.Part.Takes.Where(kind => GridOf(Position.Input(part, kind)?.Artefact) is null).OfType<IInputKind>(),
        ];
        string[] files =
        [
            .. inputs.SelectMany(kind => kind.FilesOf(Setting)),
            .. caches.Select(cache => cache.PathFor(Setting.Scan)),
            .. part.Call.FilesOf(part.Parameters).Select(Setting.Expand),
            .. plan.Files,
        ];
        parts.Add(
            new(part, [.. files.Distinct()])
            {
                Settings = [.. SettingsOf(part, readsInput: inputs.Length > 0)],
                Warnings = plan.Warnings,
            }
        );

        int volumes = Setting.Reader.Kind == ScanKind.Diffusion ? Setting.Reader.Input.Volumes : 0;
        need = inputs.Aggregate(need, (sum, kind) => sum + kind.Plan(Setting));
        need = held.Aggregate(need, (sum, value) =>
            sum + new Footprint(value.Kind.Size(grids[value].Shape, volumes)) + retained.GetValueOrDefault(value)
        );
        long caching = caches
            .Select(cache => cache.Artefact)
            .Concat(part.Outputs.Where(Schedule.IsCached))
            .Select(artefact => artefact.Kind.Cache!.BytesInFlight(grids[artefact].Shape))
            .DefaultIfEmpty()
            .Max();
        return need + new Footprint(0, caching + Allowance(plan.Grid));
    }

    /// <summary>How the scan's files are read affects only the parts that read them, and through those the later ones.</summary>
    private IEnumerable<string> SettingsOf(ScheduledPart part, bool readsInput)
    {
        ReadingRules rules = Setting.Rules;
        if (readsInput)
            yield return $"{rules.TensorFormat} {rules.Gradients}";
        if (readsInput && Setting.Scan.LaterRuns is not null)
            yield return $"joined without {string.Join(',', rules.ExcludedVolumes)}";
        if (part.Outputs.Contains(Schedule.FirstImage))
            yield return "first image";
    }

    /// <summary>Plans the later stages' parts as far as the headers allow, so that a scan that must fail does so now.</summary>
    private void LookAhead()
    {
        foreach (
            ScheduledPart part in Schedule.Parts.Where(part =>
                part is { Stage: > 0, Part: ScanPart } && !ShouldSkip(part)
            )
        )
        {
            Grid? grid = part.Part.Takes.Any(kind => kind.IsImage) ? GridOfImages(part) : Setting.Reader.Grid;
            if (
                grid is null
                || part.Inputs.Values.Concat(part.Carried.Values)
                    .Any(input => !input.Kind.IsImage && GridOf(input) is null)
            )
                continue;

            var plan = new StepPlan(part.Call, Setting, grid, kind => GridOf(part.Inputs.GetValueOrDefault(kind)));
            _ = ((ScanPart)part.Part).Plan(plan);
            part.Outputs.ForEach(output => grids[output] = plan.Grid);
        }
    }

    private void CheckKind(Pipeline pipeline)
    {
        if (pipeline.IsAnatomical == (Setting.Reader.Kind == ScanKind.Anatomical))
            return;
        throw pipeline.IsAnatomical
            ? new InputException(
                Setting.Scan.Image,
                $"{pipeline.Calls[0].Step.Name} needs one 3D image, but this file has several volumes",
                pipeline.InputMap is null
                    ? "Give it a T1."
                    : "Give it the map, or import a map beside each scan with file=."
            )
            : new InputException(
                Setting.Scan.Image,
                "it is a single 3D image, so it holds neither diffusion-weighted volumes nor tensors",
                "For a T1, use --pipeline structural. For a map, start with a step such as \"import name=fa\"."
            );
    }
}
