using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Running;

/// <summary>One stage's work on one scan or on the cohort, planned from headers alone.</summary>
internal abstract class Item
{
    public abstract Schedule Schedule { get; }

    /// <summary>The scans that the item works on.</summary>
    public abstract IReadOnlyList<Scan> Scans { get; }

    public abstract IReadOnlyList<ItemPart> Parts { get; }

    public abstract Demand Demand { get; }

    /// <summary>The warnings that belong to no single part.</summary>
    public virtual IReadOnlyList<string> Remarks => [];

    /// <summary>Runs the selected parts, as one member of a worker group.</summary>
    public abstract IReadOnlyList<PartResult> Run(
        Tiles tiles,
        ITaskObserver observer,
        IAttempt attempt,
        PartSelection selection
    );
}

/// <summary>A part of an item, with everything that decides whether an earlier result of it is still valid.</summary>
/// <param name="Files">The files that it reads: full paths, and other items' caches by their path in the output folder.</param>
internal sealed record ItemPart(ScheduledPart Scheduled, IReadOnlyList<string> Files)
{
    /// <summary>The settings that affect it besides its parameters, such as how the input is read.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];

    /// <summary>The warnings of its plan.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>The parts of an item to run. The others keep their earlier results, and their values are read from caches.</summary>
/// <param name="Runs">For each part, whether it runs.</param>
/// <param name="KeptFiles">The names of the other parts' results.</param>
internal sealed record PartSelection(bool[] Runs, string[] KeptFiles);

/// <summary>What a part has written into the attempt, by name, and what it has found.</summary>
/// <param name="Converged">Whether the part ends its loop.</param>
internal sealed record PartResult(
    ItemPart Part,
    string[] Results,
    string[] Caches,
    Findings Findings,
    bool Converged = false
);
