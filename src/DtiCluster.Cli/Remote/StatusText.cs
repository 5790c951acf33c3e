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

        if (page.ScalingProblem is { } problem)
            yield return problem;
        yield return "";
        string[] heading = ["JOB", "SUBMITTED (UTC)", "STATE", "SCANS", "TIME", "OUTPUT"];
        foreach (string line in page.Jobs.Count > 0 ? Columns([heading, .. page.Jobs.Select(Row)]) : ["No jobs."])
            yield return line;
        if (page.Total > page.Jobs.Count)
            yield return $"There are {page.Total - page.Jobs.Count} older jobs, which --all lists.";
        foreach (JobStatus job in page.Jobs.Where(job => job.Stage is { Count: > 1 }))
            yield return $"Job {job.Id} is at {Stage(job.Stage!)}.";
        foreach (JobStatus job in page.Jobs.Where(job => job.Waiting is not null))
            yield return $"Job {job.Id} waits. {job.Waiting}";
    }

    public static IEnumerable<string> OfJob(
        JobDescription description,
        IEnumerable<SubjectView> failures,
        SubjectPage warned
    )
    {
        JobStatus job = description.Job;
        JobTally tally = job.Tally;
        int failedScans = tally.Failed - tally.FailedCohortSteps;
        List<string[]> rows =
        [
            ["Job:", job.Id],
            ["State:", $"{State(job)}. {job.Waiting ?? job.Error}"],
            ["Input:", job.Input],
            ["Output:", job.Output],
            ["Steps:", string.Join("; ", description.Request.Steps)],
            [
                "Scans:",
                $"{tally.Scans} in all: {tally.Done} done, {tally.Skipped} skipped, {failedScans} failed, {tally.ScansLeft} unfinished",
            ],
            ["Time:", $"submitted {job.Submitted:u}. {Time(job)}"],
        ];
        if (job.Stage is { } stage)
            rows.Add(["Progress:", $"{Math.Floor(100 * tally.Fraction)}%, {Stage(stage)}"]);

        List<string> lines = [.. Columns([.. rows])];
        if (job.SupersededBy is { } later)
            lines.Add($"note: Job {later} was run later in the same output folder, and may have replaced the results.");
        lines.AddRange(description.Notices.Select(notice => $"note: {notice}"));
        lines.AddRange(description.Excluded.Select(scan => $"{scan.Name} is excluded: {scan.Reason}"));
        if (description.Excluded.Count < tally.Excluded)
            lines.Add($"The job excludes {tally.Excluded} scans in all. Its cohort.tsv lists the rest.");
        lines.AddRange(description.Warnings.Select(warning => $"warning: {warning}"));
        lines.AddRange(
            from item in warned.Subjects
            from warning in item.Warnings
            select $"warning: {item.Name}: {warning}"
        );
        if (description.Warnings.Count + warned.Subjects.Sum(item => item.Warnings.Count) < tally.Warnings)
            lines.Add($"The job has {tally.Warnings} warnings in all. Its report lists the rest.");
        lines.AddRange(failures.Select(failure => $"{failure.Name} failed: {failure.Error}"));
        return lines;
    }

    public static string Word<T>(T member)
        where T : Enum => member.ToString().ToLowerInvariant();

    private static string[] Row(JobStatus job) =>
        [
            job.Id,
            $"{job.Submitted.UtcDateTime:yyyy-MM-dd HH:mm}",
            State(job),
            $"{job.Tally.Done + job.Tally.Skipped}/{job.Tally.Scans}",
            Time(job),
            job.Output,
        ];

    /// <summary>Returns the job's state, followed by the counts that need attention.</summary>
    private static string State(JobStatus job) =>
        Word(job.State)
        + (job.Tally.Failed > 0 ? $", {job.Tally.Failed} failed" : "")
        + (job.Tally.Warnings > 0 ? $", {Words.Count(job.Tally.Warnings, "warning")}" : "")
        + (job.Tally.Excluded > 0 ? $", {job.Tally.Excluded} excluded" : "");

    private static string Stage(StageView stage) =>
        stage.IsPerScan ? $"{stage} ({stage.Finished} of {Words.Count(stage.Items, "scan")})" : $"{stage}";

    private static string Time(JobStatus job) =>
        job.Ended is { } ended ? $"took {Words.Duration(ended - job.Submitted)}"
        : job.SecondsLeft is { } left ? $"{Words.Estimate(TimeSpan.FromSeconds(Math.Min(left, int.MaxValue)))} left"
        : "";

    private static IEnumerable<string> Columns(string[][] rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        return rows.Select(row => string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd());
    }
}
