namespace DtiCluster.Cli.Terminal;

internal static class ExitStatus
{
    public const int AllDone = 0;
    public const int SomeFailed = 1;
    public const int NothingStarted = 2;

    /// <summary>The status that shells report for Ctrl-C.</summary>
    public const int Interrupted = 130;
}
