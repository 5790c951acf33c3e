namespace DtiCluster.Storage;

/// <param name="Interval">Between two beats.</param>
/// <param name="Timeout">After so long without one, a job counts as dead.</param>
internal sealed record HeartbeatTimes(TimeSpan Interval, TimeSpan Timeout)
{
    public static HeartbeatTimes Usual { get; } = new(TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(30));
}
