using System.IO.Hashing;
using System.Text;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Records;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Decides whether the results in group/ still describe the folder's scans and the present pipeline.</summary>
internal sealed class GroupState
{
    private const string Fix = "Run the whole cohort to bring them up to date.";

    /// <summary>For each scan with a finished first pass, a hash of all that the cohort steps know about it.</summary>
    private readonly Dictionary<string, string> basis = [];

    public void Add(ListedScan scan, IReadOnlyList<ItemRecord> items)
    {
        if (items is not [{ Error: null } first, ..])
            return;

        IEnumerable<string?> lines =
        [
            .. first.Parts.Select(part => part.Key),
            .. first.Inputs.Select(input => input.Hash),
            .. scan.Attributes.Select(cell => $"{cell}"),
        ];
        basis[scan.Source] = $"{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(string.Join('\n', lines))):x}";
    }

    /// <summary>Records which versions of the job's scans went into the results that it has just computed.</summary>
    public ListedGroup Stamp(ListedGroup group, IReadOnlySet<string> sources) =>
        group with
        {
            Basis = basis.Where(scan => sources.Contains(scan.Key)).ToDictionary(),
        };

    /// <summary>Marks an earlier job's results as current or outdated, with a warning unless they are complete and current.</summary>
    public (ListedGroup? Group, string? Warning) Assess(ListedGroup? group, Origin origin)
    {
        if (group is null)
            return (null, null);

        string[] changed = [.. group.Basis?.Except(basis).Select(scan => scan.Key) ?? []];
        string? cause =
            !group.Origin.HasStepsOf(origin) ? "another pipeline made them"
            : group.Basis is null ? "an earlier version made them"
            : changed.Length > 0 ? $"these scans have since changed, failed or been excluded: {Prose.List(changed)}"
            : null;
        string[] added = [.. basis.Keys.Except(group.Basis?.Keys ?? [])];
        return (
            group with
            {
                IsOutdated = cause is not null,
            },
            cause is not null
                ? $"The results in {GroupFolder.Name} are out of date, and the report leaves them out, because {cause}. {Fix}"
            : added.Length > 0 ? $"The results in {GroupFolder.Name} do not include {Prose.List(added)}. {Fix}"
            : null
        );
    }
}
