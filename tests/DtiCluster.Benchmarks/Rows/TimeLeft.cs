using DtiCluster.Benchmarks.Harness;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Compares the time left that the API reports with the time that a job then really takes, from the end of the job's
/// first quarter. The jobs build a template and run a test, so their stages differ widely in cost.
/// </summary>
internal sealed class TimeLeft : Benchmark
{
    private const double Goal = 2;

    /// <summary>The estimate is refreshed once a second, so a ratio means nothing in the last few seconds.</summary>
    private const double IgnoredEndSeconds = 3;

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(0.5);

    public override string Name => "time-left";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string study = lab.NewFolder();
        Programs.Run(lab.Program, "phantom", "study", study, "--subjects", "12");
        using var cluster = new LoopbackCluster(lab.Program, Path.GetDirectoryName(study)!);
        cluster.Form(workers: 2).GetAwaiter().GetResult();

        (string Work, string[] Steps)[] jobs =
        [
            (
                "corrections, a template and a test",
                ["denoise", "degibbs", "motion", "register to=cohort", "maps", "compare by=group"]
            ),
            (
                "an affine template and a long test",
                ["register to=cohort type=affine", "compare by=group of=fa inference=tfce permutations=20000"]
            ),
        ];
        foreach ((string work, string[] steps) in jobs)
            yield return Follow(cluster, work, cluster.Submit(new(study, lab.NewFolder(), steps)).Result).Result;
    }

    private static async Task<Figure> Follow(LoopbackCluster cluster, string work, string id)
    {
        List<(DateTimeOffset At, double? Estimate)> samples = [];
        JobStatus job;
        while ((job = (await cluster.Client.Job(id, default)).Job).Ended is null)
        {
            samples.Add((DateTimeOffset.UtcNow, job.SecondsLeft));
            await Task.Delay(PollInterval);
        }

        if (job is not { State: JobState.Done, Tally.Failed: 0, Ended: { } end })
            throw new InvalidOperationException($"{job}\n{cluster.Logs}");
        double seconds = (end - job.Submitted).TotalSeconds;
        double?[] ratios =
        [
            .. from sample in samples
            let left = (end - sample.At).TotalSeconds
            where left <= 0.75 * seconds && left >= IgnoredEndSeconds
            select sample.Estimate / left,
        ];
        bool isMet = ratios.Length > 0 && ratios.All(ratio => ratio is >= 1 / Goal and <= Goal);
        return new(
            $"Time left over true time left: {work}, in {Figure.Time(seconds)}",
            $"{ratios.Min():0.00} to {ratios.Max():0.00}; none in {ratios.Count(ratio => ratio is null)} of {ratios.Length} samples",
            Goal: $"{1 / Goal} to {Goal}{(isMet ? "" : " (missed)")}"
        );
    }
}
