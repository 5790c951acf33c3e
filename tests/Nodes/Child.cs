using System.Collections.Concurrent;
using System.Diagnostics;

namespace DtiCluster.Testing.Nodes;

/// <summary>A process that a test has started. Disposing it kills the process.</summary>
internal sealed class Child : IDisposable
{
    private readonly ConcurrentQueue<string> lines = [];
    private readonly Process process;

    /// <param name="command">The program, then its arguments.</param>
    public Child(
        IReadOnlyList<string> command,
        string? folder = null,
        IReadOnlyDictionary<string, string>? environment = null
    )
    {
        process = new() { StartInfo = new(command[0], command.Skip(1)) { WorkingDirectory = folder } };
        process.StartInfo.RedirectStandardOutput = process.StartInfo.RedirectStandardError = true;
        foreach ((string name, string value) in environment ?? new Dictionary<string, string>())
            process.StartInfo.Environment[name] = value;
        process.OutputDataReceived += Keep;
        process.ErrorDataReceived += Keep;
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    /// <summary>
    /// The dticluster that DTICLUSTER names, such as the installed tool, or else the one built beside this assembly.
    /// </summary>
    public static string Product { get; } =
        Environment.GetEnvironmentVariable("DTICLUSTER")
        ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "dticluster.exe" : "dticluster");

    public string Output => string.Join('\n', lines);

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public TimeSpan ProcessorTime => Refreshed.TotalProcessorTime;

    public long PeakBytes => Refreshed.PeakWorkingSet64;

    private Process Refreshed
    {
        get
        {
            process.Refresh();
            return process;
        }
    }

    /// <summary>Runs a command, which must succeed, and returns its output.</summary>
    public static string Run(params IReadOnlyList<string> command)
    {
        using var child = new Child(command);
        child.process.WaitForExit();
        return child.process.ExitCode == 0
            ? child.Output
            : throw new InvalidOperationException(
                $"{string.Join(' ', command)} ended with status {child.process.ExitCode}:\n{child.Output}"
            );
    }

    public async Task<int> Exit(TimeSpan? deadline = null)
    {
        await process.WaitForExitAsync().WaitAsync(deadline ?? Wait.Long);
        return process.ExitCode;
    }

    public void Terminate() => Signal("TERM");

    public void Freeze() => Signal("STOP");

    public void Thaw() => Signal("CONT");

    public void Kill()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    public void Signal(string name) => Run("sh", "-c", $"kill -s {name} {process.Id}");

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private void Keep(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is not null)
            lines.Enqueue(line.Data);
    }
}
