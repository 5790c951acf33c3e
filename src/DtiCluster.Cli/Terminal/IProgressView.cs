namespace DtiCluster.Cli.Terminal;

/// <summary>Where long work tells how it is getting on.</summary>
internal interface IProgressView
{
    void Advance(double fraction, string activity);

    void Say(Tone tone, string line);
}

internal enum Tone
{
    /// <summary>For a log alone: a progress bar shows as much.</summary>
    Routine,
    Plain,
    Warning,
    Failure,
}
