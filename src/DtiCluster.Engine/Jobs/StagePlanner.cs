using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Opens a job, holds its leases, plans its stages one at a time, and closes it. These calls block on file I/O, so each
/// runs on a dedicated thread. The job's coordinator sends one request at a time.
/// </summary>
internal sealed class StagePlanner(EngineContext engine, Job job) : EngineActor(engine)
{
    private Task<IOpenJob> opening = null!;
    private Task lastRequest = Task.CompletedTask;

    protected override void PreStart()
    {
        lastRequest = opening = FileThreads.RunOnOwnThread(() => Engine.Workload.Open(job));
        When(opening, open => Context.Parent.Tell(new JobOpened(open.Scans, open.Excluded, open.Warnings)), Fail);
    }

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case PlanStage plan:
                Answer(open => new StagePlanned(open.NextStage(plan.Outcomes)));
                break;
            case CloseJob close:
                Answer(open => Close(open, close.Finish));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    /// <summary>Releases the leases, even if a request is running, so that the job can move to another node.</summary>
    protected override void PostStop() =>
        lastRequest.ContinueWith(
            _ =>
            {
                if (opening.IsCompletedSuccessfully)
                    opening.Result.Dispose();
            },
            TaskScheduler.Default
        );

    private static JobClosed Close(IOpenJob open, bool finish)
    {
        using (open)
        {
            return new(Error: null, finish ? open.Finish() : []);
        }
    }

    private void Answer(Func<IOpenJob, object> request)
    {
        Task<object> answer = FileThreads.RunOnOwnThread(() => request(opening.Result));
        lastRequest = answer;
        When(answer, reply => Context.Parent.Tell(reply), Fail);
    }

    private void Fail(Exception fault) =>
        Context.Parent.Tell(new JobClosed(Faults.Describe(job.Request.Output, fault), []));
}

internal sealed record JobOpened(int Scans, IReadOnlyList<ExcludedScan> Excluded, IReadOnlyList<string> Warnings);

/// <param name="Outcomes">The outcomes of the stage that has just ended.</param>
internal sealed record PlanStage(IReadOnlyList<Outcome> Outcomes);

/// <param name="Stage">The next stage, or null after the last one.</param>
internal sealed record StagePlanned(Stage? Stage);

/// <param name="Finish">Whether to write the cohort's table and report before the leases are released.</param>
internal sealed record CloseJob(bool Finish);

internal sealed record JobClosed(string? Error, IReadOnlyList<string> Warnings);
