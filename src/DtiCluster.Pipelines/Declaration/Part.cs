using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A piece of a step's work.</summary>
internal abstract record Part;

/// <summary>A part that runs as a unit, with the kinds of value that it takes and gives.</summary>
internal abstract record SinglePart : Part
{
    public IReadOnlyList<ValueKind> Takes { get; init; } = [];

    public IReadOnlyList<ValueKind> Gives { get; init; } = [];

    /// <summary>The facts of each value that it gives, from those that the value would inherit.</summary>
    public Func<ValueFacts, ValueFacts> Facts { get; init; } = facts => facts;

    /// <summary>Its cost, if the default of <see cref="CostOf"/> is far off.</summary>
    public Func<WorkSize, double>? Cost { get; init; }

    /// <summary>
    /// Estimates the processor seconds of one item. By default they are proportional to the data that the part takes.
    /// </summary>
    public double CostOf(WorkSize size)
    {
        const double ExpensiveSeconds = 3;
        const double LightSeconds = 0.2;
        double data =
            size.Voxels
            * (
                this is CohortPart ? size.Scans
                : Takes.Contains(Kinds.Volumes) ? size.Volumes
                : 1
            );
        return Cost?.Invoke(size) ?? data * (this is ScanPart { IsExpensive: true } ? ExpensiveSeconds : LightSeconds);
    }
}

/// <summary>Work on each scan. If it takes what a cohort part gives, it runs in a later pass.</summary>
/// <param name="Plan">Checks the part against one scan's headers, and returns the memory that it needs.</param>
internal sealed record ScanPart(Func<StepPlan, Footprint> Plan, Action<StepContext> Run) : SinglePart
{
    /// <summary>The parameters that affect this part, if not all do. Changing the others does not repeat it.</summary>
    public IReadOnlyList<Parameter>? Parameters { get; init; }

    /// <summary>Whether it only passes a value on, and is left out if no later part takes that value.</summary>
    public bool IsOptional { get; init; }

    /// <summary>Whether a rerun should not have to repeat it. The first values after it that can be stored are checkpointed.</summary>
    public bool IsExpensive { get; init; }

    /// <summary>Whether it takes and gives images in the scan's native space. Those that it gives follow the others to the current space.</summary>
    public bool IsInNativeSpace { get; init; }
}

/// <summary>
/// Work on the cohort, once every scan has cached what it takes. It runs on a worker group like any other item, writes to
/// group/, and may give values to every scan.
/// </summary>
internal sealed record CohortPart(Func<CohortPlan, Demand> Plan, Action<CohortContext> Run) : SinglePart
{
    /// <summary>Whether the scans' images must lie on one grid.</summary>
    public bool NeedsCommonGrid { get; init; }

    /// <summary>Called before any work. It refuses a cohort that cannot serve, and may describe what it will do.</summary>
    public Func<IReadOnlyList<Scan>, CohortPreview?> Preview { get; init; } = _ => null;

    /// <summary>Whether a warning names the scans that enter its result although their quality is flagged.</summary>
    public bool NamesFlaggedScans { get; init; }

    /// <summary>The columns of cohort.tsv that are added to the scans' attributes for this part.</summary>
    public IReadOnlyList<string> Measures { get; init; } = [];

    /// <summary>What the result depends on besides the parameters and the caches, such as each scan's group.</summary>
    public Func<IReadOnlyList<Scan>, IEnumerable<string>> CacheKey { get; init; } = _ => [];

    /// <summary>
    /// Opens and validates the user's files that the part reads, and returns their paths. It is also called before any
    /// work.
    /// </summary>
    public Func<IStorage, IReadOnlyList<Scan>, IEnumerable<string>> OpenFiles { get; init; } = (_, _) => [];

    /// <summary>The warnings that can be derived from the user's files alone, for a dry run.</summary>
    public Func<ScanSetting, IEnumerable<string>> FileWarnings { get; init; } = _ => [];
}

/// <summary>What a cohort part can say from the participants' tables alone.</summary>
/// <param name="Description">The lines that a dry run prints.</param>
/// <param name="Warnings">The warnings that a dry run prints, and that the part repeats when it runs.</param>
/// <param name="Urgent">The warnings that a real run prints before any work, because the work may be in vain.</param>
internal sealed record CohortPreview(
    IReadOnlyList<string> Description,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<string> Urgent
);

/// <summary>
/// Rounds of work on each scan and then on the cohort, until the cohort part has converged. Each part also sees the
/// values of the previous round or, in the first round, those of earlier parts, if any. Later parts see the last
/// round's values.
/// </summary>
internal sealed record Loop(int MaxRounds, ScanPart EachScan, CohortPart Cohort) : Part;
