using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Workers;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Subjects;

/// <summary>Sees one attempt through on its crew, and commits its files only if every share has finished.</summary>
internal sealed class SubjectAggregator(EngineContext engine, Job job, WorkItem item, Lease lease) : EngineActor(engine)
{
    private CrewState crew = CrewState.Of(lease.Crew.Count);
    private string? attempt;
    private bool disbanded;

    protected override void PreStart()
    {
        base.PreStart();
        When(Engine.Files.Run(() => Engine.Workload.BeginAttempt(job, item)), Begin, Fail);
    }

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case ShareRunning running:
                crew = crew.Heard(running);
                if (running.Rank == 0)
                    Context.Parent.Tell(running);
                break;
            case ShareEnded ended:
                Advance(crew.Heard(ended));
                break;
            case StopAttempt:
                Advance(crew with { Stopping = true });
                break;
        }
    }

    protected override void OnTick()
    {
        if (attempt is null)
            return;
        Advance(crew.Ticked(Engine.Pace.Patience));
        Poll();
    }

    protected override void PostStop()
    {
        foreach (CrewMember member in crew.Members)
            WorkerAt(member.Rank).Tell(new ForgetShare(lease.Id));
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
                WorkerAt(member.Rank).Tell(new StartShare(lease, member.Rank, job, item, attempt!));
            if (member.Started || crew.Stopping)
                WorkerAt(member.Rank).Tell(new PollShare(lease.Id, member.Rank, crew.Stopping));
        }
    }

    private void Advance(CrewState next)
    {
        bool stopNow = next.Stopping && !crew.Stopping;
        crew = next;
        if (disbanded || attempt is null)
            return;
        if (stopNow)
            Poll();
        if (crew.Result is not { } result)
            return;

        disbanded = true;
        Context.Parent.Tell(new CrewDisbanded());
        When(Engine.Files.Run(() => Conclude(result, attempt)), End, Fail);
    }

    /// <summary>An attempt that was fenced off fails for that reason, which must not count against the item.</summary>
    private AttemptEnded Conclude(ShareEnded result, string begun) =>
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
        Context.ActorSelection($"{lease.Crew[rank].Address}/user/{Worker.Name}");
}
