using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Workers;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Subjects;

/// <summary>
/// Brings one item to an outcome, in as many attempts as it deserves. It keeps nothing that matters: each attempt
/// starts from the item's record, so a successor on another node does the right thing.
/// </summary>
internal sealed class SubjectCoordinator(EngineContext engine, IActorRef scheduler) : EngineActor(engine)
{
    private Phase phase = new Idle();
    private Setbacks setbacks = new();
    private RunItem order = null!;
    private IActorRef job = ActorRefs.Nobody;
    private int jobSilence;

    protected override void OnMessage(object message)
    {
        switch (message, phase)
        {
            case (RunItem run, _):
                Obey(run);
                break;
            case (DismissItem, _):
                Context.Stop(Self);
                break;
            case (Lease lease, Waiting waiting) when lease.Id == waiting.Claim.Id:
                Attempt(waiting.Claim with { Held = lease }, lease);
                break;
            case (ClaimRefused refused, Waiting waiting) when refused.ClaimId == waiting.Claim.Id:
                Fail($"{order.Item.Name}: {refused.Reason}");
                break;
            case (ShareRunning running, Running):
                job.Tell(new ItemProgress(order.Index, running.Step, running.Fraction));
                break;
            case (CrewDisbanded, Running):
                Enter(new Busy());
                break;
            case (AttemptEnded ended, _):
                Judge(ended);
                break;
        }
    }

    protected override void OnTick()
    {
        // Longer than a job coordinator takes to move to another node, so that running work outlasts the move.
        if (++jobSilence / 8 > Engine.Pace.Patience)
            Context.Stop(Self);
        else if (phase is Resting)
            Prepare();
        else if (phase is Claiming claiming)
            scheduler.Tell(claiming.Claim);
    }

    protected override void PostStop() => Enter(new Idle());

    private void Obey(RunItem run)
    {
        // A job that is opened again may find other scans, and number them differently.
        if (phase is not Idle && run.Item != order.Item)
        {
            Context.Stop(Self);
            return;
        }

        order = run;
        job = Sender;
        jobSilence = 0;
        switch (phase)
        {
            case Settled settled:
                Settle(settled.Outcome);
                break;
            case Idle or Waiting or Resting when run.Cancel:
                Settle(null);
                break;
            case Running running when run.Cancel:
                running.Aggregator.Tell(new StopAttempt());
                break;
            case Idle:
                Prepare();
                break;
        }
    }

    private void Prepare()
    {
        Enter(new Busy());
        RunItem run = order;
        When(Engine.Files.Run(() => Engine.Workload.Prepare(run.Job, run.Item)), ClaimWorkers, fault =>
            Judge(AttemptEnded.By(fault, run.Item))
        );
    }

    private void ClaimWorkers(Preparation preparation)
    {
        if (preparation.Demand is not { } demand || order.Cancel)
        {
            Settle(preparation.Settled);
            return;
        }

        demand = demand with { WorthSpreading = demand.WorthSpreading && setbacks.MaySpread };
        var claim = new Claim(Guid.NewGuid().ToString("N"), order.Job.Id, order.Index, demand, setbacks.MustRunAlone);
        Enter(new Waiting(claim));
        scheduler.Tell(claim);
    }

    private void Attempt(Claim claim, Lease lease)
    {
        RunItem run = order;
        phase = new Running(
            claim,
            Context.ActorOf(Recipe.For(() => new SubjectAggregator(Engine, run.Job, run.Item, lease)))
        );
    }

    private void Judge(AttemptEnded ended)
    {
        setbacks = setbacks.After(ended.Ending);
        if (ended.Outcome is not null || order.Cancel)
        {
            Settle(ended.Outcome);
        }
        else if (setbacks.Verdict(order.Item.Name, ended) is { } error)
        {
            Fail(error);
        }
        else
        {
            Engine.Log.Retrying(order.Job.Id, order.Item.Name, ended.Ending, ended.Error ?? "");
            Engine.Metrics?.Retried(ended.Ending);
            job.Tell(new ItemProgress(order.Index, null, 0));
            Enter(new Resting());
        }
    }

    private void Fail(string error)
    {
        Enter(new Busy());
        RunItem run = order;
        When(Engine.Files.Run(() => Engine.Workload.Fail(run.Job, run.Item, error)), Settle, _ =>
            Settle(new(ItemStatus.Failed, error, []))
        );
    }

    private void Settle(Outcome? outcome)
    {
        Enter(new Settled(outcome));
        job.Tell(new ItemSettled(order.Index, order.Item.Name, outcome));
    }

    private void Enter(Phase next)
    {
        if (phase is Claiming claiming)
            scheduler.Tell(new ReleaseClaim(claiming.Claim.Id), Self);
        phase = next;
    }

    private abstract record Phase;

    private sealed record Idle : Phase;

    /// <summary>Reading or writing the item's record.</summary>
    private sealed record Busy : Phase;

    private abstract record Claiming(Claim Claim) : Phase;

    private sealed record Waiting(Claim Claim) : Claiming(Claim);

    private sealed record Running(Claim Claim, IActorRef Aggregator) : Claiming(Claim);

    /// <summary>Between attempts, until the next tick.</summary>
    private sealed record Resting : Phase;

    private sealed record Settled(Outcome? Outcome) : Phase;
}
