using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The methods paragraph, assembled from the text that each step declares.</summary>
/// <param name="Works">The cited works, in alphabetical order.</param>
/// <param name="Steps">The steps as they were run, with every parameter.</param>
internal sealed record MethodsSection(string Paragraph, IReadOnlyList<Citation> Works, IReadOnlyList<string> Steps)
{
    public ReportMethods ForReport => new(Paragraph, [.. Works.Select(work => $"{work}")], Steps);

    /// <param name="failed">The steps that gave no result, which are omitted.</param>
    /// <param name="groupRows">The outcomes of the cohort steps, which may supply their own methods text.</param>
    public static MethodsSection Of(
        Pipeline pipeline,
        IReadOnlyList<ScanRow> rows,
        IEnumerable<StepCall> failed,
        params GroupRow[] groupRows
    )
    {
        // A fit is implied for diffusion-weighted scans and skipped for tensors, so count the scans that have a fit
        // residual.
        ScanRow[] done = [.. rows.Where(row => row.IsDone)];
        int fitted = done.Count(row => row.Measures.ContainsKey("fit_residual"));
        int given = pipeline.IsAnatomical ? 0 : done.Length - fitted;
        if (done.Length == 0)
            return new("No scan could be processed.", [], pipeline.Texts);

        StepCall[] ran =
        [
            .. pipeline
                .Schedule.Calls.Except(failed)
                .Where(call => !call.Step.Takes.Contains(Kinds.Volumes) || fitted > 0),
        ];
        Citation[] works =
        [
            .. ran.Where(call => call.Step.MethodsText(call) is not null)
                .SelectMany(call => call.Step.CitationsOf(call))
                .Distinct()
                .OrderBy(work => $"{work}", StringComparer.Ordinal),
        ];

        string?[] sentences =
        [
            $"{Were(done.Length)} processed with {Product.Name} {Product.Version}.",
            rows.Count(row => row.Error is not null) is > 0 and var errors
                ? $"{Were(errors)} left out after an error."
                : null,
            rows.Where(row => row.Exclusion is not null).Select(row => $"{row.Source} ({row.Exclusion})").ToArray()
                is [_, ..] excluded
                ? $"{Were(excluded.Length)} excluded: {Prose.List(excluded)}."
                : null,
            given > 0 ? $"{Were(given)} given as tensors." : null,
            .. WithoutRepeats([
                .. ran.Select(call => (call, Sentence(call, groupRows.LastOrDefault(row => row.Call == call), done))),
            ]),
            fitted > 0 ? Uncorrected(done) : null,
        ];
        return new(string.Join(' ', sentences.OfType<string>()), works, [.. ran.Select(call => call.ToString())]);
    }

    /// <summary>The sentence on the geometric corrections that some or all scans lack, or null if none does.</summary>
    private static string? Uncorrected(ScanRow[] done)
    {
        string? Lacking(string artefact, Func<ScanRow, bool> isCorrected) =>
            done.Count(row => !isCorrected(row)) switch
            {
                0 => null,
                var count when count == done.Length => artefact,
                var count => $"{artefact} in {count} of the scans",
            };

        string? motion = Lacking("motion", row => row.Measures.ContainsKey(MotionMeasures.MeanDisplacement));
        string? distortion = Lacking("susceptibility distortion", row =>
            row.Measures.ContainsKey(DistortionMeasures.LargestShift)
        );
        string list = string.Join(
            " or ",
            new[] { motion == "motion" ? "motion, eddy currents" : motion, distortion }.OfType<string>()
        );
        return list == "" ? null : $"{Product.Name} applied no correction for {list}.";
    }

    private static string Were(int scans) => scans == 1 ? "One scan was" : $"{scans} scans were";

    /// <summary>A step that only writes, such as maps, is told of where it last ran. One that changes the tensors is told of each time.</summary>
    private static IEnumerable<string?> WithoutRepeats((StepCall Call, string? Sentence)[] told) =>
        told.Where(
                (one, index) =>
                    one.Call.Step.Gives.Count > 0 || told.Skip(index + 1).All(later => later.Sentence != one.Sentence)
            )
            .Select(one => one.Sentence);

    private static string? Sentence(StepCall call, GroupRow? row, ScanRow[] done)
    {
        string cited = string.Join("; ", call.Step.CitationsOf(call).Select(work => work.InText));
        return (row?.Measures.GetValueOrDefault(CohortContext.Methods) ?? call.Step.MethodsText(call)) is { } text
            ? $"{text}{(cited == "" ? "" : $" ({cited})")}{Exceptions(call, done)}."
            : null;
    }

    /// <summary>The text describes a step's defaults, so a clause counts the scans that took another value from a column.</summary>
    private static string Exceptions(StepCall call, ScanRow[] done) =>
        string.Concat(
            from parameter in call.PerScanParameters
            let columns = call.ColumnsOf(parameter).ToArray()
            let count = done.Count(scan =>
                columns.All(column => scan.Cells?.GetValueOrDefault(Placeholders.Key(column)) is { Length: > 0 })
            )
            where count > 0
            select $"; in {count} of the {done.Length} scans, the setting {parameter.Name} was instead taken from the column {string.Join(" and ", columns)}"
        );
}
