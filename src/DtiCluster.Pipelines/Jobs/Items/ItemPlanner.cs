using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Jobs.Items;

/// <summary>
/// Plans a job's items, from the request and from what its earlier stages have left in the output folder.
/// </summary>
internal sealed class ItemPlanner(IStorage storage, Job job)
{
    private readonly Pipeline pipeline = Pipeline.Parse(job.Request.Steps, job.Request.Output);
    private readonly OutputFolder folder = new(storage, job);

    private Schedule Schedule => field ??= new(pipeline);

    /// <summary>Whether this is the second pass of a scan that has failed already.</summary>
    public bool IsMoot(Assignment work) =>
        work is { SecondPass: true, Scan: { } scan } && !folder.HasSucceeded(scan.Source);

    public Item Plan(Assignment work) =>
        work.Scan switch
        {
            null => ForCohort(Schedule.Barriers[work.Barrier]),
            { Problem: { } problem } => throw new InputException(problem),
            var scan => work.SecondPass ? SecondPass(scan) : FirstPass(scan),
        };

    /// <summary>The files that a scan's second pass may write, relative to the output folder.</summary>
    public IEnumerable<string> WrittenLater(Assignment work) =>
        work is { Scan: { } scan, SecondPass: false }
            ? Schedule.Late.SelectMany(turn => turn.Files(scan.Source)).Select(work.PlaceOf)
            : [];

    /// <summary>
    /// What the cohort's steps make of the cached tensors is no part of the recipe, so changing them refits nobody.
    /// </summary>
    private Item FirstPass(Scan scan)
    {
        var plan = new ScanPlan(pipeline, new ScanSetting(storage, job.Request, scan));
        List<string> recipe = job.Request.TensorFormat is { } format ? [$"--tensor-format {format}"] : [];
        foreach (Turn turn in plan.Turns)
        {
            string line = turn.OnlyCaches ? TensorCache.NameOf(turn.Field) : turn.Call.ToString();
            if (!turn.OnlyCaches || line != recipe[^1])
                recipe.Add(line);
        }

        return new(recipe, plan.Files, plan.Demand, (task, staging) => new ScanRun(plan, task, staging));
    }

    private Item SecondPass(Scan scan)
    {
        Turn[] models = [.. Schedule.Barriers.Where(turn => turn.Need == CohortNeed.TensorsForModel)];
        if (models.FirstOrDefault(turn => !folder.HasSucceeded(Assignment.NameOf(turn))) is { } lost)
        {
            throw new InputException(
                scan.Image,
                $"'{Assignment.NameOf(lost)}' has failed, so its model cannot be applied",
                "Mend that, and run again."
            );
        }

        var plan = new ScanPlan(pipeline, new ScanSetting(storage, job.Request, scan), secondPass: true);
        IEnumerable<string> caches = plan.Turns.Select(turn => CacheFile.PathOf(scan, TensorCache.NameOf(turn.Field)));
        IEnumerable<string> modelFiles = models
            .SelectMany(turn => turn.Call.Step.Writes(turn.Call))
            .Where(OutputName.IsOfGroup);
        return new(
            [.. plan.Turns.Select(turn => $"{turn.Call} on {TensorCache.NameOf(turn.Field)}")],
            [.. plan.Files, .. caches.Distinct(), .. modelFiles.Select(name => Path.Combine(CohortPlan.Group, name))],
            plan.Demand,
            (task, staging) => new ScanRun(plan, task, staging)
        );
    }

    private Item ForCohort(Turn turn)
    {
        using Stream roster = storage.OpenRead(folder.Roster);
        ILookup<bool, Scan> succeeded = JsonSerializer
            .Deserialize(roster, JobJson.Default.Scans)!
            .ToLookup(scan =>
                folder.HasSucceeded(scan.Source)
                && (!turn.EndsLast || folder.HasSucceeded(Assignment.SecondPassOf(scan)))
            );
        if (!succeeded[true].Any())
            throw turn.Call.Refusal("every scan has failed", "Mend the errors in cohort.tsv, and run again.");

        var plan = new CohortPlan(
            storage,
            job.Request,
            turn,
            [.. succeeded[true]],
            [.. succeeded[false].Select(scan => scan.Source)]
        );
        plan.Step.CheckCohort(turn.Call, plan.Scans);
        return new(
            [
                turn.Call.ToString(),
                .. plan.Step.Premises(turn.Call, plan.Scans),
                .. plan.LeftOut.Select(source => $"without {source}"),
            ],
            [.. plan.Scans.Select(plan.CacheOf)],
            plan.Step.PlanCohort(plan),
            (task, staging) => new CohortRun(plan, task, staging)
        );
    }
}
