using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Jobs.Items;

/// <summary>
/// What a work item stands for: a pass over a scan, or else the cohort step with that number among the barriers.
/// </summary>
internal sealed record Assignment(Scan? Scan, bool SecondPass = false, int Barrier = 0)
{
    public static Assignment Of(WorkItem item) =>
        JsonSerializer.Deserialize(item.Description, JobJson.Default.Assignment)!;

    /// <summary>
    /// The scans, the cohort's steps, the scans' second passes, and the cohort's steps that wait for those.
    /// </summary>
    public static IReadOnlyList<IReadOnlyList<WorkItem>> Stages(Schedule schedule, IReadOnlyList<Scan> scans)
    {
        WorkItem[] Barriers(bool last) =>
            [
                .. schedule
                    .Barriers.Index()
                    .Where(at => at.Item.EndsLast == last)
                    .Select(at => new Assignment(null, Barrier: at.Index).Named(NameOf(at.Item))),
            ];
        WorkItem[][] stages =
        [
            [.. scans.Select(scan => new Assignment(scan).Named(scan.Source))],
            Barriers(last: false),
            schedule.Late.Count == 0
                ? []
                : [.. scans.Select(scan => new Assignment(scan, SecondPass: true).Named(SecondPassOf(scan)))],
            Barriers(last: true),
        ];
        return [.. stages.Where(stage => stage.Length > 0)];
    }

    public static string SecondPassOf(Scan scan) => $"{scan.Source} (second pass)";

    /// <summary>Two calls of a step would write the same files unless their desc differed, so this is unique.</summary>
    public static string NameOf(Turn barrier) =>
        $"{barrier.Call.Step.Name}{(barrier.Call.Desc is { } desc ? $" desc={desc}" : "")} (cohort)";

    /// <summary>Where a file of this item belongs, relative to the output folder.</summary>
    public string PlaceOf(string file) => Path.Combine(Scan?.Folder ?? CohortPlan.Group, file);

    private WorkItem Named(string name) =>
        new(name, JsonSerializer.Serialize(this, JobJson.Default.Assignment), IsScan: Scan is not null && !SecondPass);
}
