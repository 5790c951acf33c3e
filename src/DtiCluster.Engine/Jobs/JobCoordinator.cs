using System.Diagnostics;
using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Drives every item of one job to an outcome, stage by stage, with a limited window of them in progress. After a
/// restart it dispatches all items again, and the finished ones are settled at once from their records.
/// </summary>
internal sealed class JobCoordinator(EngineContext engine, IActorRef scheduler, IActorRef items) : EngineActor(engine)
{
    private const int MaxReported = 20;
    private const int MaxDescriptionLength = 100_000;

    /// <summary>How long the items of an ended job stay in memory after the last query.</summary>
    private static readonly TimeSpan EndedJobLifetime = TimeSpan.FromHours(1);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly TimeEstimator estimator = new();
    private Phase phase = Phase.Idle;
    private JobProgress progress = JobProgress.Empty;
    private IReadOnlyList<string> warnings = [];
    private IReadOnlyList<ExcludedScan> excluded = [];
    private IActorRef planner = ActorRefs.Nobody;
    private RunJob order = null!;
    private EndJob? ended;
    private bool cancelled;

    /// <summary>An error that would recur in every later item. It stops the job as a cancellation would.</summary>
    private string? halt;
    private int silence;

    private enum Phase
    {
        Idle,
        Opening,
        Planning,
        Running,
        Closing,
        Ended,
    }

    private bool IsStopping => order.Cancel || halt is not null;

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case RunJob run:
                OnRun(run);
                break;
            case JobOpened opened:
                Begin(opened);
                break;
            case StagePlanned planned:
                StartStage(planned.Stage);
                break;
            case ItemProgress item:
                if (phase == Phase.Running)
                    Update(progress.With(item));
                break;
            case ItemSettled item when phase is not (Phase.Idle or Phase.Opening):
                Settle(item);
                break;
            case ItemSettled:
                // This was meant for the job's previous coordinator. It is resent when the item is dispatched again.
                break;
            case JobClosed closed:
                Warn(closed.Warnings);
                End(halt ?? closed.Error);
                break;
            case GetSubjects query:
                silence = phase == Phase.Ended ? 0 : silence;
                Sender.Tell(progress.Items.Count == 0 ? new NotFound() : progress.Page(query));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void OnTick()
    {
        // A job that no scheduler requests was either started by a stale message, or will be started again.
        if (
            ++silence * Engine.Timeouts.Tick > EndedJobLifetime
            || (phase != Phase.Ended && silence >= Engine.Timeouts.Scheduler)
        )
            Context.Stop(Self);
        if (phase != Phase.Running)
            return;
        ResendActive();
        Update(progress);
        Engine.Listener?.Invoke(new JobAdvanced(progress.Counts.Fraction, Activity(), estimator.SecondsLeft));
    }

    /// <summary>Names the first running item and its step, or returns an empty text.</summary>
    private string Activity() =>
        progress.Active.Values.Where(item => item.Step is not (null or "")).MinBy(item => item.Index) is { } first
            ? $"{progress.Items[first.Index].Scan ?? "cohort"}: {first.Step}"
            : "";

    private void Update(JobProgress next)
    {
        progress = next;
        estimator.Observe(clock.Elapsed, progress, order.Workers);
    }

    private void OnRun(RunJob run)
    {
        bool cancelNow = run.Cancel && order is { Cancel: false };
        order = run;
        silence = 0;
        switch (phase)
        {
            case Phase.Idle when run.Cancel:
                cancelled = true;
                End(null);
                break;
            case Phase.Idle:
                planner = Context.ActorOf(ActorProps.Create(() => new StagePlanner(Engine, run.Job)));
                phase = Phase.Opening;
                break;
            case Phase.Running:
                if (cancelNow)
                    ResendActive();
                Advance();
                break;
            case Phase.Planning or Phase.Closing:
                Report();
                break;
            case Phase.Ended:
                scheduler.Tell(ended);
                break;
        }
    }

    private void Begin(JobOpened opened)
    {
        progress = JobProgress.Of(
            new()
            {
                Scans = opened.Scans,
                Excluded = opened.Excluded.Count,
                Warnings = opened.Warnings.Count,
            }
        );
        excluded =
        [
            .. opened
                .Excluded.Take(MaxReported)
                .Select(scan => new ExcludedScan(SubjectPages.Truncate(scan.Name), SubjectPages.Truncate(scan.Reason))),
        ];
        warnings = SubjectPages.Truncate(opened.Warnings, MaxReported);
        Engine.Log.JobOpened(order.Job.Id, progress.Counts.Scans);
        Engine.Listener?.Invoke(new JobStarted(progress.Counts.Scans, progress.Counts.Excluded, opened.Warnings));
        PlanNextStage();
    }

    private void PlanNextStage()
    {
        phase = Phase.Planning;
        planner.Tell(new PlanStage(progress.StageOutcomes));
    }

    private void StartStage(Stage? stage)
    {
        phase = Phase.Running;
        Update(progress.With(stage));
        if (stage is null)
        {
            Close();
            return;
        }

        Engine.Listener?.Invoke(new StageStarted(progress.CurrentStage()!));
        Advance();
    }

    private void Settle(ItemSettled item)
    {
        if (NoRoom.IsMessage(item.Outcome?.Error) && progress.Awaits(item))
        {
            halt = NoRoom.Message(order.Job.Request.Output);
            item = item with { Outcome = null };
            ResendActive();
        }

        if (item.Outcome is null && !IsStopping)
            return;
        items.Tell(new DismissItem(RunItem.EntityOf(order.Job.Id, item.Index)));
        if (!progress.Awaits(item))
            return;
        Update(progress.Settled(item));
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
        while (!IsStopping && progress.Dispatch(order.Window) is { } next)
            progress = next;
        Report();
        for (int index = first; index < progress.Outcomes.Count; index++)
            Send(index);
        if (progress.IsStageComplete && !(IsStopping && progress.Counts.Unfinished > 0))
            PlanNextStage();
        else if (IsStopping && progress.Active.IsEmpty)
            Close();
    }

    private void Close()
    {
        phase = Phase.Closing;
        cancelled = progress.Counts.Unfinished > 0;
        if (!cancelled)
            Engine.Listener?.Invoke(new JobAdvanced(JobTally.FractionBeforeReport, "summarising the cohort"));
        planner.Tell(new CloseJob(Finish: !cancelled));
    }

    private void Warn(IReadOnlyList<string> closing)
    {
        progress = progress with
        {
            Counts = progress.Counts with { Warnings = progress.Counts.Warnings + closing.Count },
        };
        warnings = [.. warnings, .. SubjectPages.Truncate(closing, MaxReported)];
        if (closing.Count > 0)
            Engine.Listener?.Invoke(new JobWarned(closing));
    }

    private void End(string? error)
    {
        var firstItems = new GetSubjects(order.Job.Id, 0, MaxReported, null);
        bool isComplete = !cancelled && error is null;
        phase = Phase.Ended;
        ended = new EndJob(
            new(
                order.Job.Id,
                DateTimeOffset.UtcNow,
                isComplete ? progress.Tally with { Fraction = 1 } : progress.Tally,
                cancelled && halt is null,
                error,
                warnings,
                progress.Page(firstItems with { Only = SubjectState.Failed }).Subjects
            )
            {
                Warned = progress.Page(firstItems with { WithWarnings = true }).Subjects,
                Stages = progress.StageViews(),
                Excluded = excluded,
            }
        );
        scheduler.Tell(ended);
        planner.Tell(PoisonPill.Instance);
    }

    private void Report() =>
        scheduler.Tell(
            new JobUpdate(order.Job.Id, progress.Tally, progress.Ready, warnings)
            {
                Stage = progress.CurrentStage(),
                Stages = progress.StageViews(),
                Excluded = excluded,
                SecondsLeft = phase == Phase.Closing ? null : estimator.SecondsLeft,
            }
        );

    private void ResendActive()
    {
        foreach (int index in progress.Active.Keys)
            Send(index);
    }

    /// <summary>
    /// Dispatches an item. One that exceeds the frame size fails here, because Akka would drop it silently.
    /// </summary>
    private void Send(int index)
    {
        WorkItem item = progress.Items[index];
        if (item.Description.Length <= MaxDescriptionLength)
        {
            items.Tell(new RunItem(order.Job, index, item, IsStopping));
            return;
        }

        string error =
            $"{item.Name}: its row is longer than {MaxDescriptionLength:N0} characters. Shorten the paths in it.";
        Self.Tell(new ItemSettled(index, item.Name, new(ItemStatus.Failed, error, [])));
    }
}
