using System.Diagnostics;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>
/// Runs MRtrix3's commands as an independent reference. A test that calls one is skipped if it is absent.
/// </summary>
internal static class Mrtrix
{
    /// <returns>What it printed.</returns>
    public static string Run(string command, params string[] arguments)
    {
        var start = new ProcessStartInfo(Surroundings.Require(command), [.. arguments, "-quiet"])
        {
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
        return output;
    }
}
