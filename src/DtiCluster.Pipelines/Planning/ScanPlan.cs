using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Planning;

/// <summary>
/// One stage's parts fitted to one scan from headers alone: what they read, and the memory that they need.
/// </summary>
internal sealed class ScanPlan
{
    // Below this the exchange between workers costs more than their threads gain.
    private const long VoxelsWorthSpreading = 2_000_000;

    private const int ScratchSlices = 32;
    private const long BufferBytes = 4 << 20;

    private readonly Dictionary<Artefact, Grid> grids = [];
    private readonly Dictionary<Artefact, Footprint> retained = [];
    private readonly List<string> warnings = [];
    private readonly List<string> files = [];

    public ScanPlan(Pipeline pipeline, ScanSetting setting, Position position)
    {
        Schedule = pipeline.Schedule;
        Setting = setting;
        Position = position;
        CheckKind(pipeline);
        bool isFirst = position.Stage == 0;
        if (isFirst)
            warnings.AddRange(setting.Reader.Warnings);

        Footprint peak = default;
        foreach (Footprint need in Parts.Select(Plan))
            peak = new(Math.Max(peak.Divided, need.Divided), Math.Max(peak.Each, need.Each))
            {
                Gathered = Math.Max(peak.Gathered, need.Gathered),
            };
        if (isFirst)
            LookAhead();

        Shape shape = setting.Reader.Grid.Shape;
        int? tileSlices = setting.Request.TileSlices;
        bool spread = tileSlices is not null || shape.Voxels >= VoxelsWorthSpreading;
        Demand = new(peak.Divided, peak.Each, new TileLayout(shape.Depth, tileSlices, 1).Tiles, spread)
        {
            GatheredBytes = peak.Gathered,
        };
    }

    public Schedule Schedule { get; }

    public ScanSetting Setting { get; }

    public Position Position { get; }

    public IReadOnlyList<ScheduledPart> Parts => Schedule.Stages[Position.Stage].ScanParts;

    public IReadOnlyList<string> Warnings => [.. warnings.Distinct()];

    /// <summary>
    /// Every file whose change must redo the item: full paths, and caches relative to the output folder.
    /// </summary>
    public IReadOnlyList<string> Files => [.. files.Distinct()];

    public Demand Demand { get; }

    /// <summary>
    /// What no step declares: kernels borrow some slices' worth of scratch, and files pass through buffers.
    /// </summary>
    public static long Allowance(Grid grid) =>
        Field.BytesOf(grid.Shape with { Depth = ScratchSlices }, 1) + BufferBytes;

    /// <summary>Null if it depends on the results of the cohort steps.</summary>
    public Grid? GridOf(Artefact? artefact) => artefact is null ? null : grids.GetValueOrDefault(artefact);

    /// <summary>The grid of the images that a part takes. Null if it takes none, or if the cohort steps determine it.</summary>
    public Grid? GridOfImages(ScheduledPart part) =>
        part.Inputs.Values.Where(input => input.Kind.IsImage).Select(GridOf).FirstOrDefault(grid => grid is not null);

    /// <summary>
    /// Whether the part only changes or writes diffusion-weighted volumes, and this scan holds tensors.
    /// </summary>
    public bool ShouldSkip(ScheduledPart part) =>
        Setting.Reader.Kind == ScanKind.Tensors
        && part.Part.Takes.Contains(Kinds.Volumes)
        && !part.Part.Gives.Contains(Kinds.Tensors);

    /// <summary>The values that a part after this one, or the report, still needs.</summary>
    public IEnumerable<Artefact> NeededAfter(int index) =>
        Parts.Skip(index + 1).SelectMany(Position.Inputs).Select(input => input.Artefact);

    private Footprint Plan(ScheduledPart part, int index)
    {
        if (ShouldSkip(part))
        {
            if (!part.Call.Step.IsImplied)
                warnings.Add(
                    $"{part.Call.Step.Name} was skipped: it needs diffusion-weighted volumes, and the input holds tensors."
                );
            return default;
        }

        Binding[] caches = [.. Position.Inputs(part).Where(input => input.Cache is not null)];
        foreach (Binding cache in caches)
        {
            files.Add(cache.PathFor(Setting.Scan));
            grids[cache.Artefact] = cache.Artefact.Kind.Cache!.GridOf(Setting.Storage, FullPath(cache))
                ?? Setting.Reader.Grid;
        }

        Artefact[] held = [.. NeededAfter(index - 1).Distinct().Where(grids.ContainsKey)];
        var plan = new StepPlan(part.Call, Setting, GridOfImages(part) ?? Setting.Reader.Grid, kind =>
            GridOf(Position.Input(part, kind)?.Artefact)
        );
        Footprint need = ((ScanPart)part.Part).Plan(plan);
        foreach (Artefact output in part.Outputs)
            (grids[output], retained[output]) = (plan.Grid, plan.Retains);
        warnings.AddRange(plan.Warnings);
        files.AddRange([.. part.Call.FilesOf(part.Parameters).Select(Setting.Expand), .. plan.Files]);
        foreach (
            IInputKind kind in part.Part.Takes.Where(kind => Position.Input(part, kind) is null).OfType<IInputKind>()
        )
        {
            need += kind.Plan(Setting);
            files.AddRange(kind.FilesOf(Setting));
        }

        int volumes = Setting.Reader.Kind == ScanKind.Diffusion ? Setting.Reader.Input.Volumes : 0;
        foreach (Artefact value in held)
            need += new Footprint(value.Kind.Size(grids[value].Shape, volumes)) + retained.GetValueOrDefault(value);

        long caching = caches
            .Select(cache => cache.Artefact)
            .Concat(part.Outputs.Where(Schedule.IsCached))
            .Select(artefact => artefact.Kind.Cache!.BytesInFlight(grids[artefact].Shape))
            .DefaultIfEmpty()
            .Max();
        return need + new Footprint(0, caching + Allowance(plan.Grid));
    }

    /// <summary>
    /// Plans the later stages' parts as far as headers tell, so that a scan which must fail does so now.
    /// </summary>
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

    private string FullPath(Binding cache) => Path.Combine(Setting.Request.Output, cache.PathFor(Setting.Scan));

    private void CheckKind(Pipeline pipeline)
    {
        if (pipeline.IsAnatomical == (Setting.Reader.Kind == ScanKind.Anatomical))
            return;
        throw pipeline.IsAnatomical
            ? new InputException(
                Setting.Scan.Image,
                $"{pipeline.Calls[0].Step.Name} needs one 3D image, and this has several volumes",
                "Give it a single 3D image, such as a T1 or an FA map."
            )
            : new InputException(
                Setting.Scan.Image,
                "it is a single 3D image, so it holds neither diffusion-weighted volumes nor tensors",
                "For a T1, use --pipeline structural. For a map, start with a step such as \"import name=fa\"."
            );
    }
}
