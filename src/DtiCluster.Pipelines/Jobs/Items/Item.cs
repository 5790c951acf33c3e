using DtiCluster.Contracts;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Jobs.Items;

/// <summary>
/// A work item that has been planned. It is redone unless its record has the same recipe and the same files.
/// </summary>
/// <param name="Recipe">The steps, and whatever else bears on the result.</param>
/// <param name="Files">
/// All that it reads: full paths, or relative ones in the output folder, which may be moved.
/// </param>
/// <param name="Start">Begins a member's task, given the staging folder.</param>
internal sealed record Item(
    IReadOnlyList<string> Recipe,
    IReadOnlyList<string> Files,
    Demand Demand,
    Func<TaskContext, string, ItemRun> Start
);
