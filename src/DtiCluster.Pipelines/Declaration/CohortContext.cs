using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>
/// The context of a part that works on the cohort. It reads the scans' caches one at a time, or in pieces.
/// </summary>
internal sealed class CohortContext(CohortPlan plan, ItemFiles files, Findings findings, List<string> leftOut)
    : PartContext(plan.Call, plan.Part, files, findings, kind =>
        plan.CacheOf(kind, null) is { } path ? kind.Cache!.Read(files.Tiles, plan.Storage, path) : null
    )
{
    /// <summary>The key of the measure that holds the part's result in words, for the report.</summary>
    public const string Finding = "finding";

    /// <summary>
    /// The key of the measure that replaces the step's methods text, for methods that depend on the cohort.
    /// </summary>
    public const string Methods = "methods";

    private int blocksDone;

    public CohortPlan Plan => plan;

    /// <summary>Whether a report is wanted.</summary>
    public bool Reported => !plan.Request.NoReport;

    /// <summary>Reports the fraction completed.</summary>
    public required Action<double> Progress { get; init; }

    /// <summary>Whether a loop has converged. Set it to make this round the last.</summary>
    public bool Converged { get; set; }

    /// <summary>Reads the whole of one scan's cached value.</summary>
    public T Read<T>(ValueKind<T> kind, Scan scan)
        where T : class => (T)kind.Cache!.Read(Tiles, plan.Storage, plan.CacheOf(kind, scan)!);

    /// <summary>Reads one scan's tensors or map, whole.</summary>
    public ImageValue ReadImage(ValueKind kind, Scan scan) =>
        (ImageValue)kind.Cache!.Read(Tiles, plan.Storage, plan.CacheOf(kind, scan)!);

    /// <summary>
    /// Writes a file that has no grid, such as a table. Only the lead member calls <paramref name="write"/>.
    /// </summary>
    public void WriteFile(string name, Action<Stream> write) => Files.Write(name, null, write);

    /// <summary>Records scans that are excluded from the result, in a warning and in the sidecars.</summary>
    public void LeaveOut(IReadOnlyList<string> sources, string reason)
    {
        leftOut.AddRange(sources);
        if (sources.Count > 0)
            Findings.Warn($"{Call.Step.Name} leaves out these scans, because {reason}: {Prose.List(sources)}.");
    }

    /// <summary>Reports that one of the given number of blocks is done. It may be called on any thread.</summary>
    public void BlockDone(int blocks) =>
        Progress(Math.Min(1, (double)Interlocked.Increment(ref blocksDone) / Tiles.Own(blocks).Count));
}
