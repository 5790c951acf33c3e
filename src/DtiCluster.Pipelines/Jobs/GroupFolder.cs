using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>The contents of group/ from earlier jobs, and whether this job may replace them.</summary>
internal sealed class GroupFolder(IStorage storage, JobRequest request)
{
    /// <summary>The name that a job leases while it runs the cohort steps.</summary>
    public const string Name = OutputName.Group + "/";

    private IReadOnlyList<string> Files => storage.List(Path.Combine(request.Output, OutputName.Group));

    /// <summary>Why a job on this cohort must leave the folder as it is, or null if it need not.</summary>
    public string? ReasonToKeep(Cohort cohort)
    {
        if (request.Force)
            return null;

        HashSet<string> own =
        [
            .. cohort.Scans.Concat(cohort.Excluded.Select(one => one.Scan)).Select(scan => scan.Source),
        ];
        string[] earlier =
        [
            .. Files
                .Where(Sidecars.IsSidecar)
                .SelectMany(path => Sidecars.ScansOf(() => storage.OpenRead(path)))
                .Distinct(),
        ];
        string[] others = [.. earlier.Where(source => !own.Contains(source))];

        // The whole of the same input is still the cohort, even if scans have been taken out of it or it has moved.
        bool isWhole = request.Participants.Count == 0;
        Origin? origin = Listing.Read(storage, request.Output).Group?.Origin;
        if (
            others.Length == 0
            || (
                isWhole
                && (
                    origin is null
                    || origin.Input == request.Input
                    || (others.Length < earlier.Length && origin.HasInput(storage, request.Input))
                )
            )
        )
            return null;
        return $"{Name} was made from other scans too ({Prose.List(others)}), so it stays as it is, and the cohort steps were not run. "
            + (
                isWhole
                    ? $"They came from {origin!.Input}. To drop them, add --force."
                    : "Run the whole cohort to bring it up to date, or add --force to replace it."
            );
    }

    /// <summary>
    /// Warns about results of cohort steps that are no longer in the pipeline, which could be mistaken for this job's.
    /// </summary>
    /// <param name="records">The records of this job's cohort items.</param>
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
