using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Subjects;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Gets every item of one job an outcome, stage by stage, with only a window of them in progress. After a restart it
/// hands them all out again, and the finished ones are settled at once from their records.
/// </summary>
internal sealed class JobCoordinator(EngineContext engine, IActorRef scheduler, IActorRef subjects)
    : EngineActor(engine)
{
    private const int MostReported = 20;

    /// <summary>How long an ended job's items stay on view after the last look at them.</summary>
    private static readonly TimeSpan Lingering = TimeSpan.FromHours(1);

    private Phase phase = Phase.Idle;
    private JobProgress progress = JobProgress.Empty;
    private IReadOnlyList<string> warnings = [];
    private IActorRef aggregator = ActorRefs.Nobody;
    private RunJob order = null!;
    private JobEnded? ended;
    private bool gaveUp;
    private int silence;

    private enum Phase
    {
        Idle,
        Opening,
        Running,
        Closing,
        Ended,
    }

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case RunJob run:
                Obey(run);
                break;
            case CohortOpened opened:
                Begin(opened);
                break;
            case ItemProgress item:
                progress = progress.Heard(item);
                break;
            case ItemSettled item when phase is not (Phase.Idle or Phase.Opening):
                Settle(item);
                break;
            case CohortClosed closed:
                End(closed.Error);
                break;
            case GetSubjects query:
                silence = phase == Phase.Ended ? 0 : silence;
                Sender.Tell(
                    progress.Items.Count == 0 ? new NotFound() : progress.Page(query.Offset, query.Limit, query.Only)
                );
                break;
        }
    }

    protected override void OnTick()
    {
        // A running job that no scheduler asks after was woken by a stale message, or will be woken again.
        if (++silence * Engine.Pace.Tick > Lingering || (phase != Phase.Ended && silence / 16 > Engine.Pace.Patience))
            Context.Stop(Self);
        if (phase != Phase.Running)
            return;
        RemindSubjects();
        if (
            Engine.Listener is { } listener
            && progress.Active.Values.Where(item => item.Step is not (null or "")).MinBy(item => item.Index)
                is { } first
        )
            listener(new JobAdvanced(progress.Tally.Fraction, $"{progress.Items[first.Index].Name}: {first.Step}"));
    }

    private void Obey(RunJob run)
    {
        bool cancelNow = run.Cancel && order is { Cancel: false };
        order = run;
        silence = 0;
        switch (phase)
        {
            case Phase.Idle when run.Cancel:
                gaveUp = true;
                End(null);
                break;
            case Phase.Idle:
                aggregator = Context.ActorOf(Recipe.For(() => new CohortAggregator(Engine, run.Job)));
                phase = Phase.Opening;
                break;
            case Phase.Running:
                if (cancelNow)
                    RemindSubjects();
                Advance();
                break;
            case Phase.Closing:
                Report();
                break;
            case Phase.Ended:
                scheduler.Tell(ended);
                break;
        }
    }

    private void Begin(CohortOpened opened)
    {
        phase = Phase.Running;
        progress = JobProgress.Of(opened.Stages, opened.Warnings.Count);
        warnings = SubjectPages.Abridge(opened.Warnings, MostReported);
        Engine.Log.JobOpened(order.Job.Id, progress.Counts.Scans);
        Engine.Listener?.Invoke(new JobStarted(progress.Counts.Scans, opened.Warnings));
        Advance();
    }

    private void Settle(ItemSettled item)
    {
        if (item.Outcome is null && !order.Cancel)
            return;
        subjects.Tell(new DismissItem(RunItem.EntityOf(order.Job.Id, item.Index)));
        if (!progress.Awaits(item))
            return;
        progress = progress.Settled(item);
        if (item.Outcome is { } outcome)
        {
            Engine.Log.ItemFinished(order.Job.Id, item.Name, outcome);
            Engine.Metrics?.Finished(outcome.Status);
            Engine.Listener?.Invoke(new ItemFinished(progress.Items[item.Index], outcome));
        }

        Advance();
    }

    private void Advance()
    {
        int first = progress.Outcomes.Count;
        while (!order.Cancel && progress.HandOut(order.Window) is { } next)
            progress = next;
        Report();
        for (int index = first; index < progress.Outcomes.Count; index++)
            Remind(index);
        if (!progress.Active.IsEmpty || !(order.Cancel || progress.IsComplete))
            return;

        phase = Phase.Closing;
        gaveUp = progress.Counts.Unfinished > 0;
        if (!gaveUp)
            Engine.Listener?.Invoke(new JobAdvanced(1, "summing up the cohort"));
        aggregator.Tell(new CloseCohort(Finish: !gaveUp));
    }

    private void End(string? error)
    {
        IReadOnlyList<SubjectView> failures =
            progress.Counts.Failed == 0 ? [] : progress.Page(0, MostReported, SubjectState.Failed).Subjects;
        phase = Phase.Ended;
        ended = new JobEnded(order.Job.Id, DateTimeOffset.UtcNow, progress.Tally, gaveUp, error, warnings, failures);
        scheduler.Tell(ended);
        aggregator.Tell(PoisonPill.Instance);
    }

    private void Report() => scheduler.Tell(new JobReport(order.Job.Id, progress.Tally, progress.Ready, warnings));

    private void RemindSubjects()
    {
        foreach (int index in progress.Active.Keys)
            Remind(index);
    }

    private void Remind(int index) => subjects.Tell(new RunItem(order.Job, index, progress.Items[index], order.Cancel));
}
