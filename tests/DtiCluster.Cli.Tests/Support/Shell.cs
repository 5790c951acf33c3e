using System.Diagnostics;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Support;

/// <summary>Runs the built program as a user's shell would.</summary>
internal static class Shell
{
    public static Process Start(string folder, params IEnumerable<string> arguments) =>
        Process.Start(
            new ProcessStartInfo(Child.Product, arguments)
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;

    /// <summary>
    /// Runs to the end, expects that exit status and no stack trace, and returns all that was printed.
    /// </summary>
    public static string Expect(int status, string folder, params IEnumerable<string> arguments)
    {
        using Process process = Start(folder, arguments);
        return process.Expect(status);
    }

    public static string Expect(this Process process, int status)
    {
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string printed = process.StandardOutput.ReadToEnd() + errors.Result;
        process.WaitForExit();
        Assert.True(process.ExitCode == status, $"exit status {process.ExitCode}:\n{printed}");
        Assert.DoesNotContain("   at ", printed, StringComparison.Ordinal);
        return printed;
    }
}
