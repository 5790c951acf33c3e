using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts;

/// <summary>
/// A cohort split in two by a column of its participants table. A subject's scans are not independent of each other, so
/// they stay together and count once.
/// </summary>
internal sealed class StudyGroups
{
    private const int LeastPerGroup = 2;

    public StudyGroups(StepCall call, string column, IReadOnlyList<Scan> scans)
    {
        Unassigned = [.. scans.Where(scan => scan.Attribute(column) is null).Select(scan => scan.Source)];
        if (Unassigned.Count == scans.Count)
        {
            string[] columns = [.. scans.SelectMany(scan => scan.Attributes.Keys).Distinct()];
            string known =
                columns.Length > 0 ? $"The columns are {Prose.List([.. columns.Select(Prose.Quote)])}. " : "";
            throw call.Refusal(
                $"no scan has a value in the column {Prose.Quote(column)}",
                $"{StepCatalogue.Suggest(Spelling.Nearest(column, columns))}{known}Groups come from participants.tsv or a manifest."
            );
        }

        Scan[][] subjects =
        [
            .. scans
                .Where(scan => scan.Attribute(column) is not null)
                .GroupBy(scan => scan.Subject ?? scan.Source, (_, own) => own.ToArray()),
        ];
        if (
            subjects.FirstOrDefault(own => own.DistinctBy(scan => scan.Attribute(column)).Count() > 1) is [var torn, ..]
        )
        {
            throw call.Refusal(
                $"sub-{torn.Subject} has scans in more than one group, and the test is for independent groups",
                "List only one group's scans of each subject in a manifest."
            );
        }

        var groups = subjects
            .GroupBy(own => own[0].Attribute(column)!)
            .OrderBy(group => group.Count())
            .ThenBy(group => group.Key, StringComparer.Ordinal)
            .ToList();
        Sizes = [.. groups.Select(group => (group.Key, group.Count()))];
        Subjects = [.. groups.SelectMany(group => group)];
        string found = Prose.List([.. Sizes.Select(group => $"{group.Size} in {Prose.Quote(group.Name)}")]);
        if (groups.Count != 2)
        {
            throw call.Refusal(
                $"it compares two groups, and the column {Prose.Quote(column)} makes {groups.Count}: {found}",
                "Choose a column with two values, and write n/a for subjects to leave out."
            );
        }

        if (Subjects.Count < Hotelling.LeastSubjects || Sizes[0].Size < LeastPerGroup)
        {
            throw call.Refusal(
                $"the groups are too small: {found}",
                $"A test of six components needs at least {Hotelling.LeastSubjects} subjects, and {LeastPerGroup} in each group. "
                    + "Add subjects, or use the regions step."
            );
        }
    }

    /// <summary>The smaller group, then the larger.</summary>
    public IReadOnlyList<(string Name, int Size)> Sizes { get; }

    /// <summary>Each subject's scans, group after group.</summary>
    public IReadOnlyList<Scan[]> Subjects { get; }

    /// <summary>The sources of the scans that are in neither group.</summary>
    public IReadOnlyList<string> Unassigned { get; }
}
