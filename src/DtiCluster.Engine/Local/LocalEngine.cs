using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Items;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Local;

/// <summary>
/// Runs one job on the cluster's actors in this process, with no cluster, no journal and no open port. The actor system
/// starts in the background, so create this object before reading the job's request.
/// </summary>
internal sealed class LocalEngine : IDisposable
{
    private const string Settings = """
        akka {
          loggers = []
          loglevel = OFF
          stdout-loglevel = OFF
          log-dead-letters = off
          # Nothing is serialised, and making the usual serialiser would delay the start.
          actor.serializers.json = "DtiCluster.Engine.Wire.RefusedJson, DtiCluster.Engine"
          scheduler.tick-duration = 50ms
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          coordinated-shutdown.run-by-actor-system-terminate = off
        }
        """;

    private readonly Task<ActorSystem> starting = Task.Run(() => ActorSystem.Create("dticluster", Settings));

    /// <summary>Runs the job. If it is cancelled, the summary is returned once its threads have stopped.</summary>
    public async Task<JobSummary> Run(
        IWorkload workload,
        JobRequest request,
        Capacity capacity,
        Action<JobEvent> listener,
        CancellationToken cancellation
    )
    {
        var job = new Job(Guid.NewGuid().ToString("N"), request);
        var end = new TaskCompletionSource<JobResult>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var files = new FileThreads(2);
        using var resources = new WorkerResources(capacity);
        var engine = new EngineContext(workload, Timeouts.Local, files) { Listener = listener };
        IActorRef scheduler = Start(await starting, engine, resources, job, end);
        using CancellationTokenRegistration onCancel = cancellation.Register(() =>
            scheduler.Tell(new CancelJob(job.Id))
        );
        JobResult ended = await end.Task;
        return new(
            ended.Tally.Done,
            ended.Tally.Skipped,
            ended.Tally.Failed,
            ended.Tally.Warnings,
            ended.Cancelled,
            ended.Error
        );
    }

    /// <summary>Starts the shutdown of the actor system, and does not wait, since nothing is left to save.</summary>
    public void Dispose() => starting.ContinueWith(system => system.Result.Terminate(), TaskScheduler.Default);

    private static IActorRef Start(
        ActorSystem system,
        EngineContext engine,
        WorkerResources resources,
        Job job,
        TaskCompletionSource<JobResult> end
    )
    {
        var jobs = new TaskCompletionSource<IActorRef>();
        IActorRef scheduler = system.ActorOf(
            ActorProps.Create(() => new Scheduler(engine, JobStore, () => jobs.Task.Result)),
            "scheduler"
        );
        IActorRef items = Region("items", ActorProps.Create(() => new ItemCoordinator(engine, scheduler)));
        jobs.SetResult(Region("jobs", ActorProps.Create(() => new JobCoordinator(engine, scheduler, items))));
        system.ActorOf(
            ActorProps.Create(() => new Worker(engine, resources, scheduler.Path.Address.ToString(), scheduler)),
            Worker.Name
        );
        return scheduler;

        Props JobStore(IActorRef owner) =>
            ActorProps.Create(() => new InMemoryJobStore(owner, job, ended => end.TrySetResult(ended)));

        IActorRef Region(string name, Props entity) =>
            system.ActorOf(
                ActorProps.Create(() => new EntityParent(entity, fault => end.TrySetException(fault))),
                name
            );
    }
}
