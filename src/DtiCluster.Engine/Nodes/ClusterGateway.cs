using Akka.Actor;
using Akka.Cluster.Sharding;
using DtiCluster.Contracts;
using DtiCluster.Engine.Items;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;

namespace DtiCluster.Engine.Nodes;

/// <summary>Sends queries to the scheduler and the job coordinators, on whichever node they are running.</summary>
internal sealed class ClusterGateway(CoordinatorNode node) : ICluster
{
    /// <summary>
    /// The timeouts of successive attempts. They grow because a query may have been lost, or may only be slow.
    /// </summary>
    private static readonly TimeSpan[] AskTimeouts =
    [
        TimeSpan.FromSeconds(1),
        TimeSpan.FromSeconds(2),
        TimeSpan.FromSeconds(4),
    ];

    private static readonly TimeSpan QuickTimeout = TimeSpan.FromSeconds(2);

    public async Task<Submitted> Submit(string key, JobRequest request, CancellationToken cancellation) =>
        (Submitted)await Ask<Scheduler>(new SubmitJob(key, request), cancellation);

    public async Task<JobDetail?> Cancel(string jobId, CancellationToken cancellation) =>
        await Ask<Scheduler>(new CancelJob(jobId), cancellation) as JobDetail;

    public async Task<JobList> Jobs(int offset, int limit, CancellationToken cancellation) =>
        (JobList)await Ask<Scheduler>(new GetJobs(offset, limit), cancellation);

    public async Task<JobDetail?> Job(string jobId, CancellationToken cancellation) =>
        await Ask<Scheduler>(new GetJob(jobId), cancellation) as JobDetail;

    public async Task<SubjectPage?> Subjects(GetSubjects query, CancellationToken cancellation)
    {
        // The job is looked up first, because a message with any id would start a job coordinator.
        if (await Job(query.EntityId, cancellation) is not { } job)
            return null;
        if (await Ask<JobCoordinator>(query, cancellation) is SubjectPage page)
            return page;
        SubjectView[] journalled = query.ByScan
            ? []
            :
            [
                .. job
                    .Failures.UnionBy(job.Warned, item => item.Index)
                    .Where(query.Matches)
                    .OrderBy(item => item.Index),
            ];
        return new(journalled.Length, [.. journalled.Skip(query.Offset).Take(query.Limit)], "");
    }

    public async Task<IReadOnlyList<NodeView>> Nodes(CancellationToken cancellation)
    {
        var census = new GetClusterShardingStats(QuickTimeout / 2);
        object?[] answers = await Task.WhenAll(
            TryAsk<Scheduler>(new GetWorkers(), QuickTimeout, cancellation),
            TryAsk<JobCoordinator>(census, QuickTimeout, cancellation),
            TryAsk<ItemCoordinator>(census, QuickTimeout, cancellation)
        );

        ILookup<string, int> shards = answers
            .OfType<ClusterShardingStats>()
            .SelectMany(stats => stats.Regions)
            .ToLookup(region => AkkaAddress.Plain(region.Key.ToString()), region => region.Value.Stats.Count);
        return
        [
            .. node.Members.Select(member => member with { Shards = shards[member.Address].Sum() }),
            .. answers.OfType<WorkerList>().SelectMany(list => list.Workers).Select(NodeView.Of),
        ];
    }

    public async Task<Timeline> Timeline(DateTimeOffset since, CancellationToken cancellation)
    {
        var timeline = (Timeline)await Ask<Scheduler>(new GetTimeline(since), cancellation);
        return new([.. timeline.Workers.Select(worker => worker with { Address = AkkaAddress.Plain(worker.Address) })]);
    }

    /// <summary>
    /// Repeats a query until any copy is answered. Earlier copies stay open, because only the first answer to a
    /// submission says that the job is new.
    /// </summary>
    private async Task<object> Ask<TActor>(object question, CancellationToken cancellation)
    {
        List<Task<object?>> copies = [];
        TimeSpan remaining = AskTimeouts.Aggregate((total, wait) => total + wait);
        foreach (TimeSpan wait in AskTimeouts)
        {
            copies.Add(TryAsk<TActor>(question, remaining, cancellation));
            await Task.WhenAny([.. copies, Task.Delay(wait, cancellation)]);
            cancellation.ThrowIfCancellationRequested();
            foreach (Task<object?> copy in copies.FindAll(copy => copy.IsCompleted))
            {
                if (await copy is { } answer)
                    return answer;
                copies.Remove(copy);
            }

            remaining -= wait;
        }

        throw new ClusterUnavailableException();
    }

    private async Task<object?> TryAsk<TActor>(object question, TimeSpan wait, CancellationToken cancellation)
    {
        if (
            node.Current is not { Status: not null } incarnation
            || !incarnation.Actors.TryGet<TActor>(out IActorRef actor)
        )
            return null;
        try
        {
            return await actor.Ask(question, wait, cancellation);
        }
        catch (AskTimeoutException)
        {
            return null;
        }
    }
}
