using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// A request that has passed every check that concerns the job as a whole. Making one writes nothing.
/// </summary>
internal sealed class JobPlan
{
    public JobPlan(IStorage storage, JobRequest request)
    {
        Pipeline = Pipeline.Parse(request.Steps, request.Output);
        if (request.TensorFormat is not null)
            TensorFormats.Check(request.TensorFormat);
        if (request.TileSlices < 1)
        {
            throw new InputException(
                "--tile-slices",
                "a tile needs at least one slice",
                "Give a positive number, or leave the option out."
            );
        }
        foreach (
            string file in Pipeline
                .Calls.SelectMany(call => call.Files)
                .Where(file => !file.Contains('{', StringComparison.Ordinal))
        )
        {
            if (storage.Describe(file).Kind != EntryKind.File)
                throw new InputException(file, "a step names this file, but it is not there", "Check the path.");
        }

        Cohort = Cohort.Discover(
            storage,
            request.Input,
            Discovery(request) with
            {
                Anatomical = Pipeline.IsAnatomical,
            }
        );
        DatasetDescription.CheckReplaceable(storage, request.Output);

        CheckCohort(storage, request);
    }

    public Pipeline Pipeline { get; }

    public Cohort Cohort { get; }

    public static DiscoveryOptions Discovery(JobRequest request) =>
        new()
        {
            Mask = request.Mask,
            Bval = request.Bval,
            Bvec = request.Bvec,
            Grad = request.Grad,
            Participants = request.Participants,
            Exclude = request.Output,
        };

    public static ScanPlan PlanScan(IStorage storage, JobRequest request, Scan scan) =>
        new(Pipeline.Parse(request.Steps, request.Output), new ScanSetting(storage, request, scan), Position.First);

    /// <summary>What headers and tables show of the cohort's steps is refused now, and not after hours of fitting.
    /// </summary>
    private void CheckCohort(IStorage storage, JobRequest request)
    {
        Scan[] scans = [.. Cohort.Scans.Where(scan => scan.Problem is null)];
        ScheduledPart[] parts = scans.Length > 0 ? [.. Pipeline.Schedule.CohortParts] : [];
        foreach (ScheduledPart part in parts)
            ((CohortPart)part.Part).Check(scans);

        var grids = parts
            .Where(part => part.Part is CohortPart { NeedsCommonGrid: true })
            .ToDictionary(part => part, _ => new List<(string, Grid)>());
        foreach (Scan scan in grids.Count > 0 ? scans : [])
        {
            try
            {
                var plan = new ScanPlan(Pipeline, new ScanSetting(storage, request, scan), Position.First);
                foreach ((ScheduledPart part, List<(string, Grid)> found) in grids)
                {
                    if (plan.GridOf(part.Inputs[Kinds.Tensors]) is { } grid)
                        found.Add((scan.Source, grid));
                }
            }
            catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
            {
                // This scan will fail alone, and be left out.
            }
        }

        foreach ((ScheduledPart part, List<(string, Grid)> found) in grids)
            CommonGrid.Check(part.Call, found);
    }
}
