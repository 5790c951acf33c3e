using Spectre.Console;
using Spectre.Console.Rendering;

namespace DtiCluster.Cli.Terminal;

/// <summary>Reports progress on a terminal: a bar with the time left, and warnings and errors above it.</summary>
internal sealed class ProgressBar(ProgressTask bar) : IProgressView
{
    public static Task<T> During<T>(Func<IProgressView, Task<T>> work) =>
        AnsiConsole
            .Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn { Width = 24 }, new PercentageColumn(), new StatusColumn())
            .StartAsync(context => work(new ProgressBar(context.AddTask("starting", maxValue: 1))));

    public void Advance(double fraction, string activity)
    {
        // A full bar would stop its clock, and the report is still to come.
        bar.Value = Math.Min(fraction, 0.999);
        bar.Description = Words.Printable(activity);
    }

    public void Say(Tone tone, string line)
    {
        Color colour = tone switch
        {
            Tone.Warning => Color.Yellow,
            Tone.Failure => Color.Red,
            _ => Color.Default,
        };
        if (tone != Tone.Routine)
            AnsiConsole.Write(new Text(Words.Printable(line) + "\n", colour));
    }

    /// <summary>The time left at the average pace so far, then the activity: as text, never as markup.</summary>
    private sealed class StatusColumn : ProgressColumn
    {
        private const int BarAndPercentage = 32;

        public override IRenderable Render(RenderOptions options, ProgressTask task, TimeSpan deltaTime)
        {
            string left = task is { Value: > 0.001, ElapsedTime: { TotalSeconds: > 1 } elapsed }
                ? $"{Words.Duration(elapsed * (1 - task.Value) / task.Value)} left  "
                : "";
            int room = Math.Max(options.ConsoleSize.Width - BarAndPercentage, 1);
            return new Text($"{left}{task.Description}".PadRight(room)[..room]);
        }
    }
}
