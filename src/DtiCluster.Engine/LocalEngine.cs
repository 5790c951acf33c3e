using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Subjects;
using DtiCluster.Engine.Workers;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine;

/// <summary>
/// Runs one job on the cluster's actors in this process, with no cluster, no journal and no open port.
/// </summary>
internal static class LocalEngine
{
    private const string Settings = """
        akka {
          loggers = []
          loglevel = OFF
          stdout-loglevel = OFF
          log-dead-letters = off
          scheduler.tick-duration = 50ms
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          coordinated-shutdown.run-by-actor-system-terminate = off
        }
        """;

    /// <summary>Cancellation ends the job with a summary, once its threads have stopped.</summary>
    public static async Task<JobSummary> Run(
        IWorkload workload,
        JobRequest request,
        Resources resources,
        Action<JobEvent> listener,
        CancellationToken cancellation
    )
    {
        var job = new Job(Guid.NewGuid().ToString("N"), request);
        var end = new TaskCompletionSource<JobEnded>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var files = new FileThreads(2);
        using var shop = new Workshop(resources);
        var engine = new EngineContext(workload, Pace.Local, files) { Listener = listener };
        var system = ActorSystem.Create("dticluster", Settings);
        try
        {
            IActorRef scheduler = Start(system, engine, shop, job, end);
            using CancellationTokenRegistration onCancel = cancellation.Register(() =>
                scheduler.Tell(new CancelJob(job.Id))
            );
            JobEnded ended = await end.Task;
            return new(
                ended.Tally.Done,
                ended.Tally.Skipped,
                ended.Tally.Failed,
                ended.Tally.Warnings,
                ended.Cancelled,
                ended.Error
            );
        }
        finally
        {
            // Nothing is left to save, so the caller need not wait for it.
            _ = system.Terminate();
        }
    }

    private static IActorRef Start(
        ActorSystem system,
        EngineContext engine,
        Workshop shop,
        Job job,
        TaskCompletionSource<JobEnded> end
    )
    {
        var jobs = new TaskCompletionSource<IActorRef>();
        IActorRef scheduler = system.ActorOf(
            Recipe.For(() => new Scheduler(engine, Keeper, () => jobs.Task.Result)),
            "scheduler"
        );
        IActorRef subjects = Region("subjects", Recipe.For(() => new SubjectCoordinator(engine, scheduler)));
        jobs.SetResult(Region("jobs", Recipe.For(() => new JobCoordinator(engine, scheduler, subjects))));
        system.ActorOf(
            Recipe.For(() => new Worker(engine, shop, scheduler.Path.Address.ToString(), scheduler)),
            Worker.Name
        );
        return scheduler;

        Props Keeper(IActorRef owner) =>
            Recipe.For(() => new SoleJobKeeper(owner, job, ended => end.TrySetResult(ended)));

        IActorRef Region(string name, Props entity) =>
            system.ActorOf(Recipe.For(() => new EntityParent(entity, fault => end.TrySetException(fault))), name);
    }
}
