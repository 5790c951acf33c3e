using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>What a job would recompute in a folder with earlier results, and why. It follows the job's own checks, and writes nothing.</summary>
internal sealed class Forecast
{
    private const string UnknownInputs = "it needs results that have not been computed yet";

    private readonly JobContext context;
    private readonly HashSet<string> changing = [];
    private readonly Dictionary<string, List<Work>> byScan = [];
    private readonly OrderedDictionary<StepCall, List<Work>> byCohortStep = [];
    private readonly HashSet<string> warnings = [];

    private Forecast(JobContext context, JobPlan plan)
    {
        this.context = context;
        Roster? roster = null;
        var stages = new StageSequence(
            context.Schedule,
            [.. plan.Cohort.Scans.Where(scan => scan.Problem is null)],
            WorkSize.Clinical,
            (scans, _) => roster = scans,
            context.Records
        );
        for (Stage? stage = stages.Next([]); stage is not null; stage = plan.RunsCohortSteps ? stages.Next([]) : null)
        {
            foreach (Assignment work in stage.Items.Select(Assignment.Of))
            {
                List<Work> found = work.Scan is { } scan
                    ? ListOf(byScan, scan.Source)
                    : ListOf(byCohortStep, work.CohortPartOf(context.Schedule).Call);
                if (WorkOf(work, roster) is { Steps.Length: > 0 } pending)
                    found.Add(pending);
            }
        }
    }

    /// <summary>The warnings that the job would give about earlier results that it changes.</summary>
    public IEnumerable<string> Warnings => warnings;

    /// <summary>For each cohort step, its name and whether it would be recomputed.</summary>
    public IEnumerable<(string Step, string Verdict)> CohortSteps =>
        byCohortStep.Select(step =>
            (
                step.Key.Brief([Step.Desc]),
                step.Value is [var first, ..] ? $"would be computed, because {first.Cause}" : "up to date"
            )
        );

    /// <summary>Null if the output folder has no earlier results.</summary>
    public static Forecast? Of(IStorage storage, JobRequest request, JobPlan plan)
    {
        var context = new JobContext(storage, new("dry-run", request), plan.Pipeline);
        return context.Records.Items().Any() ? new(context, plan) : null;
    }

    /// <summary>Whether a scan is up to date, or else which of its steps would run and why.</summary>
    public string VerdictOn(Scan scan) =>
        byScan[scan.Source] is [var first, ..] all
            ? $"would compute {string.Join(", ", all.SelectMany(work => work.Steps).Distinct())}, because {first.Cause}"
            : "up to date";

    private static List<Work> ListOf<TKey>(IDictionary<TKey, List<Work>> lists, TKey key) =>
        lists.TryGetValue(key, out List<Work>? list) ? list : lists[key] = [];

    private Work WorkOf(Assignment work, Roster? roster)
    {
        static string[] Names(IEnumerable<ScheduledPart> parts) => [.. parts.Select(part => part.Call.Step.Name)];
        try
        {
            var check = new ItemCheck(context, work, context.Plan(work, roster), mayRead: true, changing);
            Resumption resumption = check.Resumption;
            warnings.UnionWith(resumption.CohortChanges(changing.Contains));
            changing.UnionWith(resumption.ChangingCaches);
            return new(
                Names(check.Item.Parts.Where(part => resumption.Kept(part) is null).Select(part => part.Scheduled)),
                context.Request.Force ? "of --force" : resumption.Cause
            );
        }
        catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
        {
            IReadOnlyList<ScheduledPart> parts = work.Scan is null
                ? [work.CohortPartOf(context.Schedule)]
                : context.Schedule.Stages[work.Position.Stage].ScanParts;
            changing.UnionWith(parts.SelectMany(part => part.Outputs).Select(work.CacheOf));
            return new(Names(parts), UnknownInputs);
        }
    }

    private sealed record Work(string[] Steps, string? Cause);
}
