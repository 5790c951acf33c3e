using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Formats.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;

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
        Schedule = new(Pipeline);
        CheckCohort(storage, request);
    }

    public Pipeline Pipeline { get; }

    public Schedule Schedule { get; }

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
        new(Pipeline.Parse(request.Steps, request.Output), new ScanSetting(storage, request, scan));

    /// <summary>
    /// What headers and tables show of the cohort's steps is refused now, and not after hours of fitting.
    /// </summary>
    private void CheckCohort(IStorage storage, JobRequest request)
    {
        Scan[] scans = [.. Cohort.Scans.Where(scan => scan.Problem is null)];
        foreach (Turn turn in scans.Length > 0 ? Schedule.Barriers : [])
            ((CohortStep)turn.Call.Step).CheckCohort(turn.Call, scans);

        var grids = Schedule
            .Barriers.Where(turn => turn.Need == CohortNeed.AlignedTensors)
            .ToDictionary(turn => turn, _ => new List<(string, Grid)>());
        foreach (Scan scan in grids.Count > 0 ? scans : [])
        {
            try
            {
                var plan = new ScanPlan(Pipeline, new ScanSetting(storage, request, scan));
                foreach ((Turn turn, List<(string, Grid)> found) in grids)
                    found.Add((scan.Source, plan.GridAt(turn)));
            }
            catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
            {
                // This scan will fail alone, and be left out.
            }
        }

        foreach ((Turn turn, List<(string, Grid)> found) in grids)
            CommonGrid.Check(turn.Call, found);
    }
}
