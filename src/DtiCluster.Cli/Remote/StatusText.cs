using DtiCluster.Cli.Terminal;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;

namespace DtiCluster.Cli.Remote;

/// <summary>Formats the status of a cluster and its jobs for the terminal.</summary>
internal static class StatusText
{
    public static IEnumerable<string> OfCluster(Node[] nodes, JobPage page)
    {
        Node[] up = [.. nodes.Where(node => node.Status == NodeStatus.Up)];
        string Up(NodeRole role) => Words.Count(up.Count(node => node.Role == role), Word(role));
        string threads = Words.Count(up.Sum(node => node.Threads), "thread");
        yield return $"{Up(NodeRole.Coordinator)} and {Up(NodeRole.Worker)} up, with {threads}.";
        foreach (Node node in nodes.Except(up))
            yield return $"The {Word(node.Role)} {node.Address} is {Word(node.Status)}.";

        yield return "";
        string[][] rows =
        [
            .. page.Jobs.Select(job => (string[])[job.Id, Word(job.State), Progress(job.Tally), Time(job), job.Output]),
        ];
        foreach (
            string line in rows.Length > 0
                ? Columns([
                    ["JOB", "STATE", "SCANS", "TIME", "OUTPUT"],
                    .. rows,
                ])
                : ["No jobs."]
        )
            yield return line;
        if (page.Total > rows.Length)
            yield return $"And {page.Total - rows.Length} older ones.";
        foreach (JobStatus job in page.Jobs.Where(job => job.Waiting is not null))
            yield return $"Job {job.Id} waits. {job.Waiting}";
    }

    public static IEnumerable<string> OfJob(JobDescription description, IEnumerable<SubjectView> failures)
    {
        JobStatus job = description.Job;
        JobTally tally = description.Job.Tally;
        return
        [
            .. Columns([
                ["Job:", job.Id],
                ["State:", $"{Word(job.State)}. {job.Waiting ?? job.Error}"],
                ["Input:", job.Input],
                ["Output:", job.Output],
                ["Steps:", string.Join("; ", description.Request.Steps)],
                [
                    "Scans:",
                    $"{tally.Scans} in all: {tally.Done} done, {tally.Skipped} skipped, {tally.Failed} failed, {tally.Running} running",
                ],
                ["Time:", $"submitted {job.Submitted:u}. {Time(job)}"],
            ]),
            .. description.Warnings.Select(warning => $"warning: {warning}"),
            .. failures.Select(failure => $"{failure.Name} failed: {failure.Error}"),
        ];
    }

    public static string Word<T>(T member)
        where T : Enum => member.ToString().ToLowerInvariant();

    private static string Progress(JobTally tally) =>
        $"{tally.Done + tally.Skipped}/{tally.Scans}{(tally.Failed > 0 ? $", {tally.Failed} failed" : "")}";

    private static string Time(JobStatus job) =>
        job.Ended is { } ended ? $"took {Words.Duration(ended - job.Submitted)}"
        : job.SecondsLeft is { } left ? $"{Words.Duration(TimeSpan.FromSeconds(Math.Min(left, int.MaxValue)))} left"
        : "";

    private static IEnumerable<string> Columns(string[][] rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        return rows.Select(row => string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd());
    }
}
