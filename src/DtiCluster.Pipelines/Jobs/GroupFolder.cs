using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>What earlier jobs have left in group/, and whether this job may replace it.</summary>
internal sealed class GroupFolder(IStorage storage, JobRequest request)
{
    /// <summary>A job leases this name for as long as it runs the cohort's steps.</summary>
    public const string Name = OutputName.Group + "/";

    private IReadOnlyList<string> Files => storage.List(Path.Combine(request.Output, OutputName.Group));

    /// <summary>Why a job on these scans must leave it as it is; null if it need not.</summary>
    public string? ReasonToKeep(IEnumerable<Scan> scans)
    {
        // The whole of the same input is still the cohort, even if scans have been taken out of it.
        if (
            request.Force
            || (
                request.Participants.Count == 0
                && (Listing.Read(storage, request.Output).Group?.Origin.Input ?? request.Input) == request.Input
            )
        )
            return null;
        string[] others =
        [
            .. Files
                .Where(Sidecars.IsSidecar)
                .SelectMany(path => Sidecars.List(() => storage.OpenRead(path), Sidecars.Sources))
                .Except(scans.Select(scan => scan.Source)),
        ];
        return others.Length == 0
            ? null
            : $"{Name} was made from other scans too ({Prose.List(others)}), so it stays as it is, and the cohort's steps were not run. "
                + "Run the whole cohort to bring it up to date, or add --force to replace it.";
    }

    /// <summary>Results of a cohort step that the pipeline no longer has would pass for this job's.</summary>
    /// <param name="records">Those of this job's cohort items.</param>
    public string[] Leftovers(Pipeline pipeline, IEnumerable<ItemRecord> records)
    {
        string[] others =
        [
            .. Files
                .Except(pipeline.Calls.SelectMany(call => call.Files))
                .Select(path => Path.GetFileName(path))
                .ExceptBy(
                    pipeline.Schedule.CohortParts.SelectMany(part => part.Files(OutputName.Group)),
                    OutputName.WithAnyModel
                )
                .Except(
                    records
                        .SelectMany(record => record.Results.Concat(record.Leftovers))
                        .Select(path => Path.GetFileName(path))
                ),
        ];
        return others.Length == 0
            ? []
            : [$"{Name} holds files that this pipeline does not make: {Prose.List(others)}."];
    }
}
