using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// The cluster, as any coordinator can show it. Every call may be repeated safely, and throws a
/// <see cref="ClusterUnavailableException"/> after a few seconds without an answer.
/// </summary>
internal interface ICluster
{
    /// <param name="key">
    /// The same key makes the same job. So does the same request, for as long as its job is unfinished.
    /// </param>
    Task<Submitted> Submit(string key, JobRequest request, CancellationToken cancellation);

    /// <summary>The job after the request has been recorded, or null if there is no such job.</summary>
    Task<JobDetail?> Cancel(string jobId, CancellationToken cancellation);

    Task<JobList> Jobs(int offset, int limit, CancellationToken cancellation);

    Task<JobDetail?> Job(string jobId, CancellationToken cancellation);

    /// <summary>
    /// Null if there is no such job. Some time after a job's end only its first failures are left to show.
    /// </summary>
    Task<SubjectPage?> Subjects(
        string jobId,
        int offset,
        int limit,
        SubjectState? only,
        CancellationToken cancellation
    );

    /// <summary>Answers even without a scheduler, from what this node knows of the members.</summary>
    Task<IReadOnlyList<NodeView>> Nodes(CancellationToken cancellation);

    Task<Timeline> Timeline(DateTimeOffset since, CancellationToken cancellation);
}

internal sealed class ClusterUnavailableException()
    : Exception(
        "The scheduler does not answer: the cluster is forming, a coordinator was lost, or the database is away. Try again shortly."
    );
