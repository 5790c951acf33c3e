namespace DtiCluster.Engine.Actors;

/// <summary>
/// Delivery is at most once, so every actor repeats its requests at each tick, and gives up on a peer that stays
/// silent. Silence is counted in ticks, not by the clock, so a process that was frozen does not time out its peers
/// when it resumes. <see cref="AreOrdered"/> states the order that the timeouts must have.
/// </summary>
/// <param name="Relay">The scheduler no longer expects heartbeats through a coordinator that is silent for so long.</param>
/// <param name="Link">A worker that is not heard through some coordinator for so long gets no work.</param>
/// <param name="Worker">The scheduler drops a worker that has sent no heartbeat for so many ticks.</param>
/// <param name="Attempt">A task, its supervisor and its claim on the scheduler give each other up.</param>
/// <param name="JobCoordinator">An item stops when its job's coordinator no longer asks for it.</param>
/// <param name="Scheduler">A job stops when no scheduler asks for it.</param>
/// <param name="StableWorkers">The workers must be the same for so long before work is refused as too large.</param>
/// <param name="MoreWorkers">The same, for work that a larger worker group of such workers could hold.</param>
internal sealed record Timeouts(
    TimeSpan Tick,
    int Relay,
    int Link,
    int Worker,
    int Attempt,
    int JobCoordinator,
    int Scheduler,
    int StableWorkers,
    int MoreWorkers
)
{
    private const int Never = int.MaxValue;

    /// <summary>Within one process nothing is lost and nobody joins. Ticks only move the progress bar.</summary>
    public static Timeouts Local { get; } =
        new(TimeSpan.FromMilliseconds(250), Never, Never, Never, Never, Never, Never, StableWorkers: 0, MoreWorkers: 0);

    public static Timeouts Cluster { get; } =
        new(
            TimeSpan.FromSeconds(1),
            Relay: 3,
            Link: 4,
            Worker: 6,
            Attempt: 8,
            JobCoordinator: 72,
            Scheduler: 144,
            StableWorkers: 30,
            MoreWorkers: 900
        );

    /// <summary>
    /// A dead coordinator is not taken for a fault of the workers' links. A silent worker is dropped before its attempts
    /// fail, so that their items are not sent back to it. Running items outlast a job's coordinator while it moves to
    /// another node, and jobs outlast the scheduler while it does.
    /// </summary>
    public bool AreOrdered =>
        Relay < Link && Link < Worker && Worker < Attempt && Attempt < JobCoordinator && JobCoordinator < Scheduler;
}
