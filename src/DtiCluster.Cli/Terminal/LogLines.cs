using System.Diagnostics;

namespace DtiCluster.Cli.Terminal;

/// <summary>Progress for a log: plain lines, and a sign of life when there has been none for a while.</summary>
internal sealed class LogLines(TextWriter log) : IProgressView
{
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(15);

    private readonly Stopwatch silence = Stopwatch.StartNew();

    public void Advance(double fraction, string activity)
    {
        if (silence.Elapsed > LongestSilence)
            Say(Tone.Routine, $"{100 * fraction:0}% {activity}");
    }

    public void Say(Tone tone, string line)
    {
        log.WriteLine(Words.Printable(line));
        silence.Restart();
    }
}
