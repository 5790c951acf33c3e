using System.Diagnostics;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>
/// Runs an outside program at the top of the checkout. The test is skipped where it is not installed.
/// </summary>
internal static class Tool
{
    /// <returns>Its standard output, followed by its standard error if it is expected to fail.</returns>
    public static string Run(string program, IEnumerable<string> arguments, string input = "", int status = 0)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(Surroundings.Require(program), arguments)
            {
                WorkingDirectory = Surroundings.Checkout,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        process.WaitForExit();
        Assert.True(
            process.ExitCode == status,
            $"{program} exited with status {process.ExitCode}:\n{output.Result}{errors.Result}"
        );
        return status == 0 ? output.Result : output.Result + errors.Result;
    }

    /// <summary>Runs a script that needs the packages of package.json.</summary>
    public static string Node(string[] arguments, string input = "", int status = 0)
    {
        Surroundings.SkipUnless(
            Directory.Exists(Path.Combine(Surroundings.Checkout, "node_modules")),
            "npm ci has not been run"
        );
        return Run("node", arguments, input, status);
    }
}
