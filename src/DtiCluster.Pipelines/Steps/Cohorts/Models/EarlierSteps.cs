using DtiCluster.Contracts;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

internal static class EarlierSteps
{
    /// <summary>The job's steps before one that writes files, and that therefore occurs only once.</summary>
    public static IEnumerable<StepCall> Of(StepCall call, JobRequest request) =>
        request
            .Steps.Select(text => StepCall.Parse(text, request.Output))
            .TakeWhile(other => other.ToString() != call.ToString());
}
