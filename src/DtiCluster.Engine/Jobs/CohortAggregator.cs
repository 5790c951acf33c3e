using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Holds a job's output folder for as long as it lives, and at the end writes what describes the whole cohort.
/// </summary>
internal sealed class CohortAggregator(EngineContext engine, Job job) : EngineActor(engine)
{
    private Task<IOpenJob> holding = null!;

    protected override void PreStart()
    {
        holding = FileThreads.RunApart(() => Engine.Workload.Open(job));
        When(holding, open => Context.Parent.Tell(new CohortOpened(open.Stages, open.Warnings)), Fail);
    }

    protected override void OnMessage(object message)
    {
        if (message is not CloseCohort close)
            return;
        IOpenJob open = holding.GetAwaiter().GetResult();
        holding = FileThreads.RunApart(() =>
        {
            using (open)
            {
                if (close.Finish)
                    open.Finish();
            }

            return open;
        });
        When(holding, _ => Context.Parent.Tell(new CohortClosed(null)), Fail);
    }

    /// <summary>
    /// A job that moves to another node must not leave its lock behind, even if it is still being opened.
    /// </summary>
    protected override void PostStop() =>
        holding.ContinueWith(
            held => held.Result.Dispose(),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnRanToCompletion,
            TaskScheduler.Default
        );

    private void Fail(Exception fault) =>
        Context.Parent.Tell(new CohortClosed(Faults.Describe(job.Request.Output, fault)));
}
