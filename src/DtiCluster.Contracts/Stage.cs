namespace DtiCluster.Contracts;

/// <summary>Items that can run in any order. The next stage starts when each of them has an outcome.</summary>
/// <param name="Later">The stages that may follow. The list shrinks when a loop converges early.</param>
internal sealed record Stage(IReadOnlyList<WorkItem> Items, StageOutline Outline, IReadOnlyList<StageOutline> Later);

/// <summary>The name, size and cost of a stage, which are known before its items are.</summary>
/// <param name="Name">The steps that it runs. All rounds of a loop have the same name.</param>
/// <param name="Round">The round of a loop, from 1; otherwise 0.</param>
/// <param name="IsPerScan">Whether it has one item per scan, as opposed to items for the whole cohort.</param>
/// <param name="Items">The number of items, if no more scans fail.</param>
/// <param name="CostPerItem">
/// The mean expected processor time of an item, greater than 0. Only the ratios between the stages of a job matter.
/// </param>
internal sealed record StageOutline(string Name, int Round, bool IsPerScan, int Items, double CostPerItem)
{
    public string Title => Round == 0 ? Name : $"{Name}, round {Round}";

    /// <summary>The cost of each item in multiples of <see cref="CostPerItem"/>, or empty if all cost the same.</summary>
    public IReadOnlyList<double> Weights { get; init; } = [];

    public double Cost => Items * CostPerItem;

    /// <summary>The number of workers that it can keep busy, which its costliest item limits.</summary>
    public double Parallelism => Items / Weights.DefaultIfEmpty(1).Max();

    public double WeightOf(int item) => Weights.Count == 0 ? 1 : Weights[item];
}

/// <summary>One stage's work on one scan, or on the cohort as a whole.</summary>
/// <param name="Name">The name shown to users, which is unique within the job.</param>
/// <param name="Description">A short text that only the workload interprets.</param>
/// <param name="Scan">The name of the scan that it works on, or null for the cohort.</param>
internal sealed record WorkItem(string Name, string Description, string? Scan = null);
