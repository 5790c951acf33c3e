using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A cohort part with the scans that have reached it.</summary>
/// <param name="cacheOf">
/// The full path of a scan's value, or with no scan, of the cohort's. Null if there is none.
/// </param>
internal sealed class CohortPlan(
    IStorage storage,
    JobRequest request,
    ReadingRules rules,
    StepCall call,
    CohortPart part,
    IReadOnlyList<Scan> scans,
    Func<ValueKind, Scan?, string?> cacheOf
)
{
    /// <summary>What no part declares: files pass through buffers.</summary>
    public const long Allowance = 4 << 20;

    public IStorage Storage => storage;

    public JobRequest Request => request;

    /// <summary>How the job has read the scans.</summary>
    public ReadingRules Rules => rules;

    public StepCall Call => call;

    public CohortPart Part => part;

    public IReadOnlyList<Scan> Scans => scans;

    /// <summary>That of the first scan's tensors.</summary>
    public Grid Grid => Tensors(scans[0]).Grid;

    /// <summary>The full path of what that scan, or with none the cohort, has cached for this part.</summary>
    public string? CacheOf(ValueKind kind, Scan? scan) => cacheOf(kind, scan);

    /// <summary>
    /// Opens each one's tensors, to be read a piece at a time, and refuses those that do not go together.
    /// </summary>
    public TensorCache[] Tensors(IReadOnlyList<Scan> chosen)
    {
        TensorCache[] caches = [.. chosen.Select(Tensors)];
        if (part.NeedsCommonGrid)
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
        new(divided, each + Allowance, new TileLayout(blocks, request.TileSlices, 1).Tiles, WorthSpreading: blocks > 1);

    private TensorCache Tensors(Scan scan) => new(storage, cacheOf(Kinds.Tensors, scan)!);
}
