using DtiCluster.Formats;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Formats.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>A request that has passed every check that concerns the job as a whole. Making one writes nothing.</summary>
internal sealed class JobPlan
{
    public JobPlan(IStorage storage, JobRequest request)
    {
        Pipeline = Pipeline.Parse(request.Steps, request.Output);
        if (request.TensorFormat is not null)
            TensorFormats.Check(request.TensorFormat);
        if (request.TileSlices < 1)
            throw new InputException("--tile-slices", "a tile needs at least one slice", "Give a positive number, or leave the option out.");
        foreach (string file in Pipeline.Calls.SelectMany(call => call.Files).Where(file => !file.Contains('{', StringComparison.Ordinal)))
        {
            if (storage.Describe(file).Kind != EntryKind.File)
                throw new InputException(file, "a step names this file, but it is not there", "Check the path.");
        }

        Cohort = Cohort.Discover(storage, request.Input, Discovery(request) with { Anatomical = Pipeline.IsAnatomical });
        DatasetDescription.CheckReplaceable(storage, request.Output);
    }

    public Pipeline Pipeline { get; }

    public Cohort Cohort { get; }

    public static DiscoveryOptions Discovery(JobRequest request) => new()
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
}
