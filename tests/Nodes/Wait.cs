using System.Diagnostics;

namespace DtiCluster.Testing.Nodes;

internal static class Wait
{
    /// <summary>Only a failure takes this long, even on a busy machine.</summary>
    public static readonly TimeSpan Long = TimeSpan.FromMinutes(4);

    public static Task Until(string what, Func<bool> condition) => Until(what, () => Task.FromResult(condition()));

    public static async Task Until(string what, Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(200))
        {
            if (clock.Elapsed > Long)
                throw new TimeoutException($"Gave up waiting for {what}.");
        }
    }
}
