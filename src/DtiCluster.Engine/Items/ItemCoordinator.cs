using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Items;

/// <summary>
/// Drives one item to an outcome, in as many attempts as the retry policy allows. It persists nothing: each attempt
/// starts from the item's record, so a successor on another node can take over.
/// </summary>
internal sealed class ItemCoordinator(EngineContext engine, IActorRef scheduler) : EngineActor(engine)
{
    private Phase phase = new Idle();
    private RetryPolicy retries = new();
    private RunItem order = null!;
    private IActorRef job = ActorRefs.Nobody;
    private int jobSilence;

    protected override void OnMessage(object message)
    {
        switch (message, phase)
        {
            case (RunItem run, _):
                OnRun(run);
                break;
            case (DismissItem, _):
                Context.Stop(Self);
                break;
            case (Grant grant, Waiting waiting) when grant.Id == waiting.Claim.Id:
                Attempt(waiting.Claim with { Held = grant }, grant);
                break;
            case (ClaimRefused refused, Waiting waiting) when refused.ClaimId == waiting.Claim.Id:
                Fail($"{order.Item.Name}: {refused.Reason}");
                break;
            case (TaskRunning running, Running):
                job.Tell(new ItemProgress(order.Index, running.Step, running.Fraction));
                break;
            case (WorkersReleased, Running):
                Enter(new Busy());
                break;
            case (AttemptEnded ended, _):
                OnAttemptEnded(ended);
                break;
            case (Grant or ClaimRefused or TaskRunning or WorkersReleased, _):
                // A duplicate or late message from an earlier phase is ignored.
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void OnTick()
    {
        if (++jobSilence >= Engine.Timeouts.JobCoordinator)
            Context.Stop(Self);
        else if (phase is BackingOff)
            Prepare();
        else if (phase is Claiming claiming)
            scheduler.Tell(claiming.Claim);
    }

    protected override void PostStop() => Enter(new Idle());

    private void OnRun(RunItem run)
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
            case Idle or Waiting or BackingOff when run.Cancel:
                Settle(null);
                break;
            case Running running when run.Cancel:
                running.Supervisor.Tell(new StopAttempt());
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
            OnAttemptEnded(AttemptEnded.By(fault, run.Item))
        );
    }

    private void ClaimWorkers(Preparation preparation)
    {
        if (preparation.Demand is not { } demand || order.Cancel)
        {
            Settle(preparation.Settled);
            return;
        }

        demand = demand with { WorthSpreading = demand.WorthSpreading && retries.MaySpread };
        var claim = new Claim(Guid.NewGuid().ToString("N"), order.Job.Id, order.Index, demand, retries.MustRunAlone);
        Enter(new Waiting(claim));
        scheduler.Tell(claim);
    }

    private void Attempt(Claim claim, Grant grant)
    {
        RunItem run = order;
        phase = new Running(
            claim,
            Context.ActorOf(ActorProps.Create(() => new AttemptSupervisor(Engine, run.Job, run.Item, grant)))
        );
    }

    private void OnAttemptEnded(AttemptEnded ended)
    {
        retries = retries.After(ended.Ending);
        if (ended.Outcome is not null || order.Cancel)
        {
            Settle(ended.Outcome);
        }
        else if (retries.FailureReason(order.Item.Name, ended) is { } error)
        {
            Fail(error);
        }
        else
        {
            Engine.Log.Retrying(order.Job.Id, order.Item.Name, ended.Ending, ended.Error ?? "");
            Engine.Metrics?.Retried(ended.Ending);
            job.Tell(new ItemProgress(order.Index, null, 0));
            Enter(new BackingOff());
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
        outcome = outcome is null ? null : Faults.Truncated(outcome);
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

    /// <summary>The phase in which the item's record is read or written.</summary>
    private sealed record Busy : Phase;

    private abstract record Claiming(Claim Claim) : Phase;

    private sealed record Waiting(Claim Claim) : Claiming(Claim);

    private sealed record Running(Claim Claim, IActorRef Supervisor) : Claiming(Claim);

    /// <summary>The pause between two attempts, which lasts until the next tick.</summary>
    private sealed record BackingOff : Phase;

    private sealed record Settled(Outcome? Outcome) : Phase;
}
