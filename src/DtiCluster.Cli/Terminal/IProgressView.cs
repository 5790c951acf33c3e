namespace DtiCluster.Cli.Terminal;

/// <summary>Displays the progress of a long-running operation.</summary>
internal interface IProgressView
{
    /// <param name="left">The estimated time left, if there is an estimate.</param>
    void Advance(double fraction, TimeSpan? left, string activity);

    void Say(Tone tone, string line);
}

internal enum Tone
{
    /// <summary>A line that only logs show, because a progress bar conveys the same information.</summary>
    Routine,
    Plain,
    Warning,
    Failure,
}
