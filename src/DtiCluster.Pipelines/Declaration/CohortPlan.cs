using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A cohort part with the scans that have reached it.</summary>
/// <param name="cacheOf">
/// Gives the full path of a scan's cached value or, for a null scan, of the cohort's. It returns null if there is none.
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
    /// <summary>The memory for file buffers, which parts do not declare.</summary>
    public const long Allowance = 4 << 20;

    public IStorage Storage => storage;

    public JobRequest Request => request;

    /// <summary>The rules by which the job read the scans.</summary>
    public ReadingRules Rules => rules;

    public StepCall Call => call;

    public CohortPart Part => part;

    public IReadOnlyList<Scan> Scans => scans;

    /// <summary>The grid of the first scan's images.</summary>
    public Grid Grid => Image(part.Takes.First(kind => kind.IsImage), scans[0]).Grid;

    /// <summary>
    /// The full path of the value that a scan, or the cohort if the scan is null, has cached for this part.
    /// </summary>
    public string? CacheOf(ValueKind kind, Scan? scan) => cacheOf(kind, scan);

    /// <summary>Opens each chosen scan's image of one kind, to be read piecewise, and refuses images that do not go together.</summary>
    public ImageCache[] Images(ValueKind kind, IReadOnlyList<Scan> chosen)
    {
        ImageCache[] caches = [.. chosen.Select(scan => Image(kind, scan))];
        if (part.NeedsCommonGrid)
            CommonGrid.Check(Call, [.. chosen.Zip(caches, (scan, cache) => (scan.Source, cache.Grid))]);

        return Array.FindIndex(caches, cache => cache.BidsModel != caches[0].BidsModel) is >= 0 and var other
            ? throw Call.Refusal(
                $"{chosen[0].Source} has the model {caches[0].BidsModel.Label}, and {chosen[other].Source} the model {caches[other].BidsModel.Label}",
                "Process the scans of each model separately."
            )
            : caches;
    }

    /// <summary>The memory demand of work that is divided into the given number of blocks.</summary>
    public Demand Demand(int blocks, long divided, long each) =>
        new(divided, each + Allowance, new TileLayout(blocks, request.TileSlices, 1).Tiles, WorthSpreading: blocks > 1);

    private ImageCache Image(ValueKind kind, Scan scan) => new(storage, cacheOf(kind, scan)!);
}
