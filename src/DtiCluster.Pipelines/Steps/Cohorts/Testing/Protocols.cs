using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>Warns of differences in b-value and voxel size, which change FA and MD and are in no participants table.</summary>
internal static class Protocols
{
    // Scanners' b-values scatter around multiples of this.
    private const int RoundB = 100;

    /// <summary>There is no warning if all compared scans were acquired alike, or if a covariate separates the protocols.</summary>
    /// <param name="ofScans">The protocol of each scan of the sample, where it is known.</param>
    public static IEnumerable<string> Warnings(StudyModel model, IReadOnlyList<ScanProtocol?> ofScans)
    {
        Sample sample = model.Sample;
        ScanProtocol[] used =
        [
            .. sample.ScansOfRows.SelectMany(scans => scans).Select(scan => ofScans[scan]).OfType<ScanProtocol>(),
        ];
        if (used.Count(protocol => protocol.IsUndistorted) is > 0 and var corrected && corrected < used.Length)
            yield return $"Only {corrected} of the {used.Length} scans were corrected for susceptibility distortion, which changes FA "
                + $"near the sinuses and may explain a finding. The column {DistortionMeasures.Method} of cohort.tsv shows which: "
                + "correct all scans or none.";

        string?[] protocols =
        [
            .. sample.ScansOfRows.Select(scans => ofScans[scans[0]] is { } protocol ? Describe(protocol) : null),
        ];
        int[] known = [.. Enumerable.Range(0, protocols.Length).Where(row => protocols[row] is not null)];
        bool AreAlikeWithin(Func<int, string?> key) =>
            known.GroupBy(key).All(rows => rows.DistinctBy(row => protocols[row]).Count() == 1);
        bool Separates(Variable covariate) =>
            covariate.Levels.Count < known.Length / 2 + 1 && AreAlikeWithin(row => covariate[row]);
        if (
            model.Hypotheses is not [var first, ..]
            || AreAlikeWithin(row => sample.IsPaired ? sample.Rows[row][0].Subject : "")
            || model.Variables.Except(model.Hypotheses.SelectMany(hypothesis => hypothesis.Variables)).Any(Separates)
        )
            yield break;

        string Counted(int[] rows) =>
            Prose.List([
                .. rows.Intersect(known)
                    .CountBy(row => protocols[row]!)
                    .Select(count => $"{count.Value} with {count.Key}"),
            ]);
        yield return $"The scans were not acquired alike ({string.Join("; ", first.Groups.Select(group => $"{group.Name}: {Counted(group.Rows)}"))}). "
            + "That alone changes FA and MD, and may explain a finding. Name each scan's protocol in a column, and give that "
            + $"to harmonise= or add it to {model.Request.TermsParameter}; or keep to one protocol.";
    }

    private static string Describe(ScanProtocol protocol) =>
        (
            protocol.Shells.Length > 0
                ? $"b = {string.Join('/', protocol.Shells.Select(b => Math.Round(b / RoundB) * RoundB))} and "
                : ""
        ) + $"voxels of {string.Join('×', protocol.VoxelSize.Select(edge => $"{edge:G2}"))} mm";
}
