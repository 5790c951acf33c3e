using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// Converts a schedule to the engine's stages one at a time, since each depends on the outcome of the previous one: a
/// failed scan goes no further, and a loop stops when it has converged. A restarted job follows the same sequence.
/// </summary>
internal sealed class StageSequence
{
    private readonly Schedule schedule;
    private readonly IReadOnlyList<Scan> scans;
    private readonly WorkSize size;
    private readonly Action<Roster, Position> publish;
    private readonly JobRecords records;
    private readonly IEnumerator<Assignment[]> batches;
    private readonly HashSet<string> failedScans = [];
    private readonly Dictionary<ScheduledPart, string> failedParts = [];
    private readonly List<Position> scanStages = [];
    private readonly Dictionary<ScheduledPart, Assignment> cohortItems = [];
    private Assignment[] last = [];

    /// <param name="publish">Makes the scans that have reached a cohort stage known to its items.</param>
    public StageSequence(
        Schedule schedule,
        IReadOnlyList<Scan> scans,
        WorkSize size,
        Action<Roster, Position> publish,
        JobRecords records
    )
    {
        this.size = size;
        this.schedule = schedule;
        this.scans = scans;
        this.publish = publish;
        this.records = records;
        batches = Batches().Where(batch => batch.Length > 0).GetEnumerator();
    }

    /// <summary>The stages and rounds so far that have worked on the scans.</summary>
    public IReadOnlyList<Position> ScanStages => scanStages;

    /// <summary>The cohort items so far, with only the last round of each loop.</summary>
    public IEnumerable<Assignment> CohortItems => cohortItems.Values;

    private IEnumerable<Scan> Remaining => scans.Where(scan => !failedScans.Contains(scan.Source));

    /// <inheritdoc cref="IOpenJob.NextStage"/>
    public Stage? Next(IReadOnlyList<Outcome> outcomes)
    {
        foreach ((Assignment work, _) in last.Zip(outcomes).Where(item => item.Second.Status == ItemStatus.Failed))
        {
            if (work.Scan is { } scan)
                failedScans.Add(scan.Source);
            else
                failedParts[work.CohortPartOf(schedule)] = work.FailedInput ?? work.Name(schedule);
        }

        last = batches.MoveNext() ? batches.Current : [];
        if (last.Length == 0)
            return null;
        StageOutline[] outlines = new StageOutlines(
            schedule,
            size with
            {
                Scans = scans.Count - failedScans.Count,
            }
        ).From(last[0]);
        return new([.. last.Select(work => work.ToItem(schedule))], outlines[0], outlines[1..]);
    }

    private IEnumerable<Assignment[]> Batches()
    {
        List<int> rounds = [];
        foreach (ScheduledStage stage in schedule.Stages)
        {
            rounds.Add(0);
            do
            {
                rounds[^1] += stage.IsLoop ? 1 : 0;
                var position = new Position([.. rounds]);
                if (stage.IsPass || stage.IsLoop)
                    yield return ScanItems(stage, position);
                if (!stage.IsPass)
                    yield return CohortItemsOf(stage, position);
            } while (rounds[^1] < stage.MaxRounds && !HasEnded(stage.CohortParts[0]));
        }
    }

    private Assignment[] ScanItems(ScheduledStage stage, Position position)
    {
        scanStages.Add(position);
        string? failed = FailedInput(stage.ScanParts);
        return [.. Remaining.Select(scan => new Assignment(position, scan) { FailedInput = failed })];
    }

    private Assignment[] CohortItemsOf(ScheduledStage stage, Position position)
    {
        publish(new([.. Remaining], [.. scans.Select(scan => scan.Source).Where(failedScans.Contains)]), position);
        return
        [
            .. stage.CohortParts.Select(
                (part, index) =>
                    cohortItems[part] = new Assignment(position, Scan: null, index)
                    {
                        FailedInput = FailedInput([part]),
                    }
            ),
        ];
    }

    private string? FailedInput(IEnumerable<ScheduledPart> parts) =>
        parts
            .SelectMany(part => part.Inputs.Values)
            .Select(input => failedParts.GetValueOrDefault(input.Producer))
            .FirstOrDefault(name => name is not null);

    private bool HasEnded(ScheduledPart loop) =>
        failedParts.ContainsKey(loop) || records.Success(cohortItems[loop].Name(schedule)) is { Converged: true };
}
