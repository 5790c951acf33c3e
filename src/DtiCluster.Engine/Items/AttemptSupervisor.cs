using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Items;

/// <summary>Runs one attempt's tasks on its crew, and commits its files only if every task has finished.</summary>
internal sealed class AttemptSupervisor(EngineContext engine, Job job, WorkItem item, Grant grant) : EngineActor(engine)
{
    private CrewState crew = CrewState.Of(grant.Crew.Count);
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
                crew = crew.With(running);
                if (running.Rank == 0)
                    Context.Parent.Tell(running);
                break;
            case TaskEnded ended:
                Advance(crew.With(ended));
                break;
            case StopAttempt:
                Advance(crew with { Stopping = true });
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
        Advance(crew.Ticked(Engine.Timeouts.Attempt));
        Poll();
    }

    protected override void PostStop()
    {
        foreach (CrewMember member in crew.Members)
            WorkerAt(member.Rank).Tell(new ForgetTask(grant.Id));
    }

    private void Begin(string begun)
    {
        attempt = begun;
        Poll();
    }

    private void Poll()
    {
        foreach (CrewMember member in crew.AtWork)
        {
            if (!member.Started)
                WorkerAt(member.Rank).Tell(new StartTask(grant, member.Rank, job, item, attempt!));
            if (member.Started || crew.Stopping)
                WorkerAt(member.Rank).Tell(new PollTask(grant.Id, member.Rank, crew.Stopping));
        }
    }

    private void Advance(CrewState next)
    {
        bool stopNow = next.Stopping && !crew.Stopping;
        crew = next;
        if (released || attempt is null)
            return;
        if (stopNow)
            Poll();
        if (crew.Result is not { } result)
            return;

        released = true;
        Context.Parent.Tell(new CrewReleased());
        When(Engine.Files.Run(() => Conclude(result, attempt)), End, Fail);
    }

    /// <summary>An attempt that was fenced off fails for that reason, which must not count against the item.</summary>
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
        Context.ActorSelection($"{grant.Crew[rank].Address}/user/{Worker.Name}");
}
