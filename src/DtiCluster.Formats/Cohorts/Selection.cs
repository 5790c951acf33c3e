using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

/// <summary>Takes out of a cohort the scans that the user excludes, and those that an earlier job did not finish.</summary>
internal sealed class Selection(IStorage storage, string input, DiscoveryOptions options, IReadOnlyList<Scan> found)
{
    private readonly Exclusions? exclusions = options.Exclusions is { } path ? new(storage, path) : null;
    private readonly EarlierJob earlier = new(
        storage,
        storage.Describe(input).Kind == EntryKind.Folder ? input : StoragePath.Parent(input)!
    );
    private readonly List<Excluded> excluded = [];

    /// <summary>Whether the job sees only a part of the cohort that the table of exclusions is about, as in a job array.</summary>
    private readonly bool isPart =
        options.Labels.Count > 0 || (found.DistinctBy(scan => scan.Subject).Count() == 1 && !Cohort.IsManifest(input));

    public IReadOnlyList<Excluded> Excluded => excluded;

    public bool Excludes(Scan scan) => exclusions?.ReasonFor(scan) is not null;

    public void Apply(List<Scan> scans, ICollection<string> warnings) =>
        scans.RemoveAll(scan =>
        {
            string? reason = exclusions?.ReasonFor(scan);
            if (reason is null && (reason = earlier.ReasonFor(scan)) is not null)
                warnings.Add($"{scan.Source}: This scan is left out. {reason}");
            if (reason is not null)
                excluded.Add(new(scan, reason));
            return reason is not null;
        });

    /// <summary>Refuses a table with rows that match nothing, and a job that has nothing left to do.</summary>
    public void Check(IReadOnlyList<Scan> remaining)
    {
        if (!isPart)
            exclusions?.CheckAllMatched();
        if (remaining.Count == 0 && !(isPart && Excludes(excluded[0].Scan)))
            throw new InputException(
                input,
                $"all of its scans are left out, such as {excluded[0].Scan.Source}",
                excluded[0].Reason
            );
    }
}
