namespace DtiCluster.Engine.Actors;

/// <summary>
/// The timeouts of the engine, in ticks. Delivery is at most once, so every actor repeats its requests at each tick,
/// and gives up on a peer that stays silent. Counting ticks instead of clock time means that a frozen process does not
/// time out its peers when it resumes. <see cref="AreOrdered"/> states how the timeouts must be ordered.
/// </summary>
/// <param name="Relay">The silence after which the scheduler stops expecting heartbeats through a relay.</param>
/// <param name="Link">The silence on one relay after which a worker gets no work.</param>
/// <param name="Worker">The time without a heartbeat after which the scheduler drops a worker.</param>
/// <param name="Attempt">The silence after which a task, its supervisor or its claim is abandoned.</param>
/// <param name="JobCoordinator">
/// The time without a request from its job's coordinator after which an item stops.
/// </param>
/// <param name="Scheduler">The time without a request from a scheduler after which a job stops.</param>
/// <param name="StableWorkers">
/// How long the set of workers must be unchanged before an item is rejected as too large.
/// </param>
/// <param name="MoreWorkers">The same wait, for an item that would fit on more workers of the present size.</param>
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

    /// <summary>
    /// The timeouts within one process, where no message is lost and ticks only drive the progress bar.
    /// </summary>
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
    /// Whether the timeouts are consistent. A dead coordinator must be detected before the workers' links to it are
    /// blamed. A silent worker must be dropped before its attempts fail, so that their items are not sent back to it.
    /// Running items must outlast the move of a job's coordinator to another node, and jobs the move of the scheduler.
    /// </summary>
    public bool AreOrdered =>
        Relay < Link && Link < Worker && Worker < Attempt && Attempt < JobCoordinator && JobCoordinator < Scheduler;
}
