using System.Diagnostics;

namespace DtiCluster.Cli.Terminal;

/// <summary>Reports progress as plain log lines, and adds a status line after a long silence.</summary>
internal sealed class LogLines(TextWriter log) : IProgressView
{
    private static readonly TimeSpan MaxSilence = TimeSpan.FromSeconds(15);

    private readonly Stopwatch silence = Stopwatch.StartNew();

    public void Advance(double fraction, TimeSpan? left, string activity)
    {
        if (silence.Elapsed > MaxSilence)
            Say(Tone.Routine, $"{Math.Floor(100 * fraction):0}%  {Words.TimeLeft(left)}{activity}");
    }

    public void Say(Tone tone, string line)
    {
        log.WriteLine(Words.Printable(line));
        silence.Restart();
    }
}
