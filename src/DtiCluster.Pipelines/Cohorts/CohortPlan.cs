using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Cohorts;

/// <summary>A cohort step with the scans that have reached it.</summary>
/// <param name="leftOut">The sources of those that have failed.</param>
internal sealed class CohortPlan(
    IStorage storage,
    JobRequest request,
    Turn turn,
    IReadOnlyList<Scan> scans,
    IReadOnlyList<string> leftOut
)
{
    /// <summary>Where the results go, within the output folder, and what their names start with.</summary>
    public const string Group = "group";

    public IStorage Storage => storage;

    public int? TileSlices => request.TileSlices;

    public bool Reported => !request.NoReport;

    public StepCall Call => turn.Call;

    public CohortStep Step => (CohortStep)turn.Call.Step;

    public IReadOnlyList<Scan> Scans => scans;

    public IReadOnlyList<string> LeftOut => leftOut;

    /// <summary>The first scan's.</summary>
    public Grid Grid => Tensors(scans[0]).Grid;

    /// <summary>What that scan left for this step, relative to the output folder.</summary>
    public string CacheOf(Scan scan) =>
        CacheFile.PathOf(scan, turn.Need == CohortNeed.Rows ? TableCache.NameOf(Call) : TensorCache.NameOf(turn.Field));

    public string[][] Rows(Scan scan) => TableCache.Read(storage, Path.Combine(request.Output, CacheOf(scan)));

    /// <summary>Reads the header of each one's tensors, and refuses those that do not go together.</summary>
    public TensorCache[] Tensors(IReadOnlyList<Scan> chosen)
    {
        TensorCache[] caches = [.. chosen.Select(Tensors)];
        if (turn.Need == CohortNeed.AlignedTensors)
            CommonGrid.Check(Call, [.. chosen.Zip(caches, (scan, cache) => (scan.Source, cache.Grid))]);
        return Array.FindIndex(caches, cache => cache.Model != caches[0].Model) is >= 0 and var other
            ? throw Call.Refusal(
                $"of {chosen[0].Source} and {chosen[other].Source}, one holds structure tensors",
                "Process each kind by itself."
            )
            : caches;
    }

    /// <summary>For work that is cut into so many blocks.</summary>
    public Demand Demand(int blocks, long divided, long each) =>
        new(divided, each + (4 << 20), new TileLayout(blocks, TileSlices, 1).Tiles, WorthSpreading: blocks > 1);

    private TensorCache Tensors(Scan scan) => new(storage, Path.Combine(request.Output, CacheOf(scan)));
}
