using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Items;

/// <summary>Runs one attempt's tasks on its worker group, and commits its files only if every task has finished.</summary>
internal sealed class AttemptSupervisor(EngineContext engine, Job job, WorkItem item, Grant grant) : EngineActor(engine)
{
    private WorkerGroupState group = WorkerGroupState.Of(grant.Workers.Count);
    private string? attempt;
    private bool released;

    protected override void PreStart()
    {
        base.PreStart();
        When(Engine.Files.Run(() => Engine.Workload.BeginAttempt(job, item)), Begin, Fail);
    }

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case TaskRunning running:
                group = group.With(running);
                if (running.Rank == 0)
                    Context.Parent.Tell(running);
                break;
            case TaskEnded ended:
                Advance(group.With(ended));
                break;
            case StopAttempt:
                Advance(group with { Stopping = true });
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void OnTick()
    {
        if (attempt is null)
            return;
        Advance(group.Ticked(Engine.Timeouts.Attempt));
        Poll();
    }

    protected override void PostStop()
    {
        foreach (GroupMember member in group.Members)
            WorkerAt(member.Rank).Tell(new ForgetTask(grant.Id));
    }

    private void Begin(string begun)
    {
        attempt = begun;
        Poll();
    }

    private void Poll()
    {
        foreach (GroupMember member in group.Running)
        {
            if (!member.Started)
                WorkerAt(member.Rank).Tell(new StartTask(grant, member.Rank, job, item, attempt!));
            if (member.Started || group.Stopping)
                WorkerAt(member.Rank).Tell(new PollTask(grant.Id, member.Rank, group.Stopping));
        }
    }

    private void Advance(WorkerGroupState next)
    {
        bool stopNow = next.Stopping && !group.Stopping;
        group = next;
        if (released || attempt is null)
            return;
        if (stopNow)
            Poll();
        if (group.Result is not { } result)
            return;

        released = true;
        Context.Parent.Tell(new WorkersReleased());
        When(Engine.Files.Run(() => Conclude(result, attempt)), End, Fail);
    }

    /// <summary>
    /// Commits a finished attempt. The failure of an attempt that was fenced off does not count against the item.
    /// </summary>
    private AttemptEnded Conclude(TaskEnded result, string begun) =>
        result.Ending switch
        {
            Ending.Finished => new(Ending.Finished, null, Engine.Workload.Commit(job, item, begun)),
            _ when Engine.Workload.IsLatest(job, item, begun) => new(result.Ending, result.Error),
            _ => AttemptEnded.By(new StaleAttemptException(), item),
        };

    private void Fail(Exception fault) => End(AttemptEnded.By(fault, item));

    private void End(AttemptEnded ended)
    {
        Context.Parent.Tell(ended);
        Context.Stop(Self);
    }

    private ActorSelection WorkerAt(int rank) =>
        Context.ActorSelection($"{grant.Workers[rank].Address}/user/{Worker.Name}");
}
