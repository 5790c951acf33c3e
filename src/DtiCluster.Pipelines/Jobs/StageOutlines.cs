using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Names a job's remaining stages and estimates their costs, for its progress and its time left.</summary>
/// <param name="size">The size of a typical scan, and the number of scans that have not failed.</param>
internal sealed class StageOutlines(Schedule schedule, WorkSize size)
{
    /// <summary>The assumed probability that a loop needs another round, once it has run more than half of them.</summary>
    private const double ChanceOfAnotherRound = 0.5;

    /// <summary>The cost of any item: reading its inputs, drawing its QC page, and committing its files.</summary>
    private const double ItemSeconds = 0.15;

    private const int SampledScans = 8;

    /// <summary>Returns the mean size of a few evenly spaced scans, from their headers.</summary>
    public static WorkSize TypicalSize(IStorage storage, IReadOnlyList<Scan> scans)
    {
        List<Image> images = [];
        foreach (Scan scan in scans.Where((_, index) => index % (1 + scans.Count / SampledScans) == 0))
        {
            try
            {
                images.Add(Image.Open(storage, scan.Image));
            }
            catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
            {
                // The scan's own item reports the error.
            }
        }

        return images.Count == 0
            ? WorkSize.Clinical
            : WorkSize.Of(images.Average(image => image.Grid.Shape.Voxels), images.Average(image => image.Volumes));
    }

    /// <summary>Returns the stage of the given work, followed by every stage that may come after it.</summary>
    public StageOutline[] From(Assignment work)
    {
        (int stage, int round) = (work.Position.Stage, work.Position.Round);
        return
        [
            .. Rounds(schedule.Stages[stage], round).SkipWhile(outline => outline.IsPerScan && work.Scan is null),
            .. schedule.Stages.Skip(stage + 1).SelectMany(later => Rounds(later, later.IsLoop ? 1 : 0)),
        ];
    }

    private static string Names(IEnumerable<ScheduledPart> parts) =>
        string.Join(", ", parts.Select(part => part.Call.Step.Name).Distinct().DefaultIfEmpty("reading"));

    /// <summary>A round that may not be needed is weighted by the probability that it is.</summary>
    private IEnumerable<StageOutline> Rounds(ScheduledStage stage, int first)
    {
        for (int round = first; round <= stage.MaxRounds; round++)
        {
            double chance = Math.Pow(
                ChanceOfAnotherRound,
                Math.Max(round - Math.Max(first, stage.MaxRounds / 2 + 1), 0)
            );
            if (size.Scans > 0 && (stage.IsPass || stage.IsLoop))
            {
                double cost = ItemSeconds + stage.ScanParts.Sum(part => part.Part.CostOf(size with { Round = round }));
                yield return new(Names(stage.ScanParts), round, IsPerScan: true, size.Scans, chance * cost);
            }

            if (!stage.IsPass)
            {
                double[] costs =
                [
                    .. stage.CohortParts.Select(part => ItemSeconds + part.Part.CostOf(size with { Round = round })),
                ];
                double mean = costs.Average();
                string name = $"{Names(stage.CohortParts)} (cohort)";
                yield return new(name, round, IsPerScan: false, costs.Length, chance * mean)
                {
                    Weights = [.. costs.Select(cost => cost / mean)],
                };
            }
        }
    }
}
