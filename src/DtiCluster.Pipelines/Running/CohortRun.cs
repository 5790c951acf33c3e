using DtiCluster.Contracts;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Running;

/// <summary>Runs one cohort part, as one member of a worker group.</summary>
/// <param name="failed">The sources of the scans that have not reached it.</param>
internal sealed class CohortRun(
    Schedule schedule,
    ScheduledPart part,
    CohortPlan plan,
    int round,
    IReadOnlyList<string> failed
)
{
    public ItemResult Execute(Tiles tiles, ITaskObserver observer, IAttempt attempt)
    {
        List<string> leftOut = [];
        var files = new ItemFiles(attempt, tiles, OutputName.Group, sidecar =>
        {
            sidecar[Sidecars.Sources] = JsonOutput.Strings(plan.Scans.Select(scan => scan.Source).Except(leftOut));
            sidecar["LeftOut"] = JsonOutput.Strings(leftOut);
        });
        var context = new CohortContext(plan, files, new Findings([]), leftOut)
        {
            Round = round,
            Progress = fraction => observer.Reached(plan.Call.Step.Name, fraction),
        };
        files.Space = part.Space;
        context.Progress(0);
        context.LeaveOut(failed, "they failed");
        plan.Part.Run(context);
        foreach (Artefact output in part.Outputs.Where(schedule.IsCached))
            files.WriteCache(output.CacheName(round), output.Kind.Cache!, context.Given(output.Kind));
        return new(files, context.Findings, context.Converged);
    }
}
