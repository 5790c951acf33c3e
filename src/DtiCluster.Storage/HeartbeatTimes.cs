namespace DtiCluster.Storage;

/// <param name="Interval">Between two beats.</param>
/// <param name="Timeout">After so long without one, a job counts as dead.</param>
internal sealed record HeartbeatTimes(TimeSpan Interval, TimeSpan Timeout)
{
    public static HeartbeatTimes Usual { get; } = new(TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(30));

    /// <summary>The longest wait for another job's beat by the local clock, in case the storage's clock stands still.</summary>
    public TimeSpan MaxWait => 2 * Timeout;
}
