using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// The operations that any coordinator offers on the cluster. Every call is idempotent, and throws a
/// <see cref="ClusterUnavailableException"/> after a few seconds without a response.
/// </summary>
internal interface ICluster
{
    /// <param name="key">
    /// The idempotency key. Repeating it returns the same job, and so does repeating the request of an unfinished job.
    /// </param>
    Task<Submitted> Submit(string key, JobRequest request, CancellationToken cancellation);

    /// <summary>Records a cancellation and returns the job, or null if there is no such job.</summary>
    Task<JobDetail?> Cancel(string jobId, CancellationToken cancellation);

    Task<JobList> Jobs(int offset, int limit, CancellationToken cancellation);

    Task<JobDetail?> Job(string jobId, CancellationToken cancellation);

    /// <summary>
    /// Returns a page of items, or null if there is no such job. For an old job, only the first few are kept.
    /// </summary>
    Task<SubjectPage?> Subjects(GetSubjects query, CancellationToken cancellation);

    /// <summary>Lists the nodes. Without a scheduler, it returns only the coordinators that this node knows.</summary>
    Task<IReadOnlyList<NodeView>> Nodes(CancellationToken cancellation);

    Task<Timeline> Timeline(DateTimeOffset since, CancellationToken cancellation);
}

internal sealed class ClusterUnavailableException()
    : Exception(
        "The scheduler is not responding: the cluster is forming, a coordinator was lost, or the database is unavailable. Try again shortly."
    );
