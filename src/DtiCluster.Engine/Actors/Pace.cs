namespace DtiCluster.Engine.Actors;

/// <summary>
/// Delivery is at most once, so every actor repeats what it wants at each tick, and gives up on whoever stays silent.
/// Silence is counted in ticks, not by the clock: a process that was frozen does not wake up blaming the others.
/// </summary>
/// <param name="Patience">Ticks of silence after which the other side counts as gone.</param>
/// <param name="Settling">
/// Ticks for which the workers must have stayed the same before work is refused as too large for them.
/// </param>
internal sealed record Pace(TimeSpan Tick, int Patience, int Settling)
{
    /// <summary>Within one process nothing is lost and nobody joins. Ticks only move the progress bar.</summary>
    public static Pace Local { get; } = new(TimeSpan.FromMilliseconds(250), int.MaxValue, 0);

    public static Pace Cluster { get; } = new(TimeSpan.FromSeconds(1), 8, 30);
}
