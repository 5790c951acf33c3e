namespace DtiCluster.Storage;

/// <param name="Interval">The time between two heartbeats.</param>
/// <param name="Timeout">The time without a heartbeat after which a job is considered dead.</param>
internal sealed record HeartbeatTimes(TimeSpan Interval, TimeSpan Timeout)
{
    public static HeartbeatTimes Default { get; } = new(TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(30));

    /// <summary>
    /// The maximum wait for another job's heartbeat by the local clock, in case the storage's clock does not advance.
    /// </summary>
    public TimeSpan MaxWait => 2 * Timeout;
}
