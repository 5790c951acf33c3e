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

    public void Advance(double fraction, TimeSpan? left, string activity)
    {
        bar.Value = Math.Max(bar.Value, fraction);
        bar.Description = Words.Printable($"{Words.TimeLeft(left)}{activity} ");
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

    /// <summary>Shows the task's description as plain text, so that users' names are never read as markup.</summary>
    private sealed class StatusColumn : ProgressColumn
    {
        private const int BarAndPercentage = 32;

        public override IRenderable Render(RenderOptions options, ProgressTask task, TimeSpan deltaTime)
        {
            int room = Math.Max(options.ConsoleSize.Width - BarAndPercentage, 1);
            return new Text(task.Description.PadRight(room)[..room]);
        }
    }
}
