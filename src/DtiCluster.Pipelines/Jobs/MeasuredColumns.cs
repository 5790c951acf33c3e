using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Records;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Gives a cohort part the columns of cohort.tsv that it asks for, as if participants.tsv had them.</summary>
internal static class MeasuredColumns
{
    /// <summary>The requested columns that the user's own table does not have.</summary>
    public static string[] Wanted(CohortPart part, IReadOnlyList<Scan> scans) =>
        [.. part.Measures.Where(column => scans.All(scan => scan.Attribute(column) is null))];

    /// <summary>Adds the measures from each scan's first pass to its attributes.</summary>
    public static IReadOnlyList<Scan> Join(CohortPart part, IReadOnlyList<Scan> scans, JobRecords records)
    {
        string[] wanted = Wanted(part, scans);
        Scan With(Scan scan)
        {
            var measures = records.Success(scan.Source)?.Measures.Where(measure => wanted.Contains(measure.Key));
            return scan with { Attributes = scan.Attributes.Concat(measures ?? []).ToDictionary() };
        }

        return wanted.Length == 0 ? scans : [.. scans.Select(With)];
    }

    /// <summary>
    /// Adds arbitrary placeholder values, so that errors in the rest of a model can be found before any work. Rejects a
    /// column that no step measures.
    /// </summary>
    public static IReadOnlyList<Scan> StandIns(
        StepCall call,
        CohortPart part,
        Scan[] scans,
        IEnumerable<StepCall> calls
    )
    {
        string[] wanted = Wanted(part, scans);
        if (
            wanted.FirstOrDefault(column => !calls.Any(other => other.Step.MeasuredColumns.Contains(column))) is
            { } missing
        )
        {
            string step = StepCatalogue.All.First(step => step.MeasuredColumns.Contains(missing)).Name;
            throw call.Refusal($"no step measures {missing}", $"Put {step} into the pipeline, before the fit.");
        }

        var random = new SeededRandom(0);
        return Array.ConvertAll(scans, scan =>
            scan with
            {
                Attributes = scan
                    .Attributes.Concat(wanted.ToDictionary(column => column, _ => Findings.Cell(random.Uniform())))
                    .ToDictionary(),
            }
        );
    }
}
