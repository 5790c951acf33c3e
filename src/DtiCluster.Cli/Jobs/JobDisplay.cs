using System.Diagnostics;
using DtiCluster.Cli.Terminal;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Pipelines.Reporting;

namespace DtiCluster.Cli.Jobs;

/// <summary>
/// Shows a job's events, under a progress bar on a terminal and as plain lines in a log, and then its summary.
/// </summary>
internal sealed class JobDisplay(IProgressView view)
{
    private readonly WarningDigest digest = new();
    private StageView? stage;
    private int finished;

    /// <param name="job">Runs the job, and reports its events sequentially.</param>
    /// <returns>The exit status.</returns>
    public static async Task<int> Show(JobRequest request, Func<Action<JobEvent>, Task<JobSummary>> job)
    {
        long start = Stopwatch.GetTimestamp();
        async Task<JobSummary> Watch(IProgressView view)
        {
            var display = new JobDisplay(view);
            try
            {
                return await job(display.Report);
            }
            finally
            {
                display.PrintDigest();
            }
        }

        JobSummary summary = await (
            Console.IsOutputRedirected ? Watch(new LogLines(Console.Out)) : ProgressBar.During(Watch)
        );
        return Conclude(summary, request, Stopwatch.GetElapsedTime(start));
    }

    public void Report(JobEvent news)
    {
        switch (news)
        {
            case JobStarted started:
                string excluded = started.Excluded > 0 ? $", and {started.Excluded} excluded" : "";
                view.Say(Tone.Plain, $"{Words.Count(started.Scans, "scan")} to process{excluded}.");
                Warn(started.Warnings);
                break;
            case StageStarted started:
                (stage, finished) = (started.Stage, 0);
                if (stage.Count > 1)
                    view.Say(Tone.Routine, $"Starting {stage}.");
                break;
            case JobWarned warned:
                Warn(warned.Warnings);
                break;
            case JobNoticed noticed:
                view.Say(Tone.Plain, noticed.Notice);
                break;
            case JobAdvanced advanced:
                TimeSpan? left = advanced.SecondsLeft is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
                view.Advance(advanced.Fraction, left, Position(advanced.Activity));
                break;
            case ItemFinished { Item: var item, Outcome: var outcome }:
                string count = stage is { IsPerScan: true } ? $"[{++finished}/{stage.Items}] " : "";
                if (outcome.Status == ItemStatus.Failed)
                    view.Say(Tone.Failure, $"{count}{item.Name} failed: {outcome.Error}");
                else
                    view.Say(
                        Tone.Routine,
                        $"{count}{item.Name} {(outcome.Status == ItemStatus.Done ? "done" : "skipped: it is up to date")}"
                    );
                foreach (string warning in outcome.Warnings)
                    digest.Add(item.Scan ?? item.Name, warning);
                break;
        }
    }

    /// <summary>Prints the warnings about scans and steps, which are held back until it is known how many share each.</summary>
    public void PrintDigest()
    {
        foreach (string line in digest.Lines)
            view.Say(Tone.Warning, $"warning: {line}");
    }

    private static int Conclude(JobSummary summary, JobRequest request, TimeSpan elapsed)
    {
        if (summary.Error is not null)
            Console.Error.WriteLine($"error: {Words.Printable(summary.Error)}");
        if (summary is { Error: not null, Done: 0, Skipped: 0, Failed: 0 })
            return ExitStatus.NothingStarted;

        Console.WriteLine(
            $"{summary.Done} done, {summary.Skipped} skipped, {summary.Failed} failed, {Words.Count(summary.Warnings, "warning")}, "
                + $"in {Words.Duration(elapsed)}."
        );
        if (summary.Cancelled)
        {
            Console.WriteLine("Stopped early. Run the same command to resume.");
            return ExitStatus.Interrupted;
        }

        Console.WriteLine($"Results: {Words.Printable(request.Output)}");
        if (summary.Error is null)
        {
            (string label, string file) = request.NoReport
                ? ("Table:  ", CohortTable.FileName)
                : ("Report: ", JobReport.FileName);
            Console.WriteLine($"{label} {Words.Printable(Path.Combine(request.Output, file))}");
        }

        return summary is { Failed: 0, Error: null } ? ExitStatus.AllDone : ExitStatus.SomeFailed;
    }

    /// <summary>Describes where the job is: its stage, the scans finished in that stage, and what is running.</summary>
    private string Position(string activity)
    {
        string scans = stage is { IsPerScan: true } ? $"[{finished}/{stage.Items}] " : "";
        return stage is { Count: > 1 } ? $"{scans}{stage}  {activity}" : scans + activity;
    }

    private void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Where(warning => !digest.TryAdd(warning)))
            view.Say(Tone.Warning, $"warning: {warning}");
    }
}
