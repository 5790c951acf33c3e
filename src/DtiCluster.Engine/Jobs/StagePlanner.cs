using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Opens a job and holds its leases, works out one stage after another, and closes the job. All of that blocks on
/// files, so each request runs on a thread of its own; the job's coordinator sends one at a time.
/// </summary>
internal sealed class StagePlanner(EngineContext engine, Job job) : EngineActor(engine)
{
    private Task<IOpenJob> opening = null!;
    private Task lastRequest = Task.CompletedTask;

    protected override void PreStart()
    {
        lastRequest = opening = FileThreads.RunApart(() => Engine.Workload.Open(job));
        When(opening, open => Context.Parent.Tell(new JobOpened(open.Scans, open.Warnings)), Fail);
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

    /// <summary>
    /// A job that moves to another node must not leave its lock behind, even if a request is running.
    /// </summary>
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
        Task<object> answer = FileThreads.RunApart(() => request(opening.Result));
        lastRequest = answer;
        When(answer, reply => Context.Parent.Tell(reply), Fail);
    }

    private void Fail(Exception fault) =>
        Context.Parent.Tell(new JobClosed(Faults.Describe(job.Request.Output, fault), []));
}

internal sealed record JobOpened(int Scans, IReadOnlyList<string> Warnings);

/// <param name="Outcomes">Those of the stage that has just ended.</param>
internal sealed record PlanStage(IReadOnlyList<Outcome> Outcomes);

/// <param name="Stage">Null if there is none left.</param>
internal sealed record StagePlanned(Stage? Stage);

/// <param name="Finish">Whether to write the cohort's table and report before giving up the leases.</param>
internal sealed record CloseJob(bool Finish);

internal sealed record JobClosed(string? Error, IReadOnlyList<string> Warnings);
