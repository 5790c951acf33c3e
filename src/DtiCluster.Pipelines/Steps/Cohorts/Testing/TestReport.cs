using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>What one kind of feature contributes to the report of a test.</summary>
/// <param name="Finding">A paragraph.</param>
internal sealed record ReportSection(string Finding, ReportTable? Table, ReportPlots? Plots);

/// <summary>Describes a test for the dry run, the methods paragraph and the report, alike for every kind of feature.</summary>
internal static class TestReport
{
    private const int MaxColumnsShown = 30;

    /// <summary>The works that any test may cite.</summary>
    public static IReadOnlyList<Citation> Citations { get; } =
    [
        Literature.PermutationTests,
        Literature.FreedmanLane,
        Literature.PermutedLinearModels,
        StatisticsLiterature.Sandwich,
        StatisticsLiterature.SmallSampleTests,
        StatisticsLiterature.WildBootstrap,
        StatisticsLiterature.ComBat,
        StatisticsLiterature.ComBatForDiffusion,
    ];

    /// <summary>The works that describe the methods of one model.</summary>
    public static IEnumerable<Citation> CitationsOf(ModelRequest request) =>
        [
            .. request.Site is null
                ? []
                : new[] { StatisticsLiterature.ComBat, StatisticsLiterature.ComBatForDiffusion },
            .. request switch
            {
                { Tests.Count: 0 } => [],
                { IsRobust: true } =>
                [
                    StatisticsLiterature.Sandwich,
                    StatisticsLiterature.SmallSampleTests,
                    StatisticsLiterature.WildBootstrap,
                ],
                { Terms.Count: 1 } => [Literature.PermutationTests, Literature.PermutedLinearModels],
                _ => new[] { Literature.PermutationTests, Literature.FreedmanLane, Literature.PermutedLinearModels },
            },
        ];

    public static IEnumerable<Demographics> DemographicsOf(StudyModel model) =>
        model
            .Hypotheses.Select(hypothesis => hypothesis.Primary)
            .Distinct()
            .Select(column => new Demographics(model, column));

    /// <summary>The design's columns and each test in words, with the warnings that the tables alone give.</summary>
    public static CohortPreview Preview(CohortTest test)
    {
        StudyModel model = test.Model;
        string[] columns =
        [
            model.Sample.IsPaired ? "an intercept for each subject" : "intercept",
            .. model.Terms.SelectMany(model.ColumnsOf).Select(column => $"{column}"),
        ];
        string Line(Hypothesis hypothesis)
        {
            var text = new ModelText(model, hypothesis);
            double freedom = hypothesis.Design.Sandwich?.DegreesOfFreedom ?? hypothesis.Design.DegreesOfFreedom;
            return $"Test {hypothesis.Test}: {text.Description}. The effect is {text.Effect}, with {freedom:0.#} degrees of freedom.";
        }

        return new(
            [
                $"Design of {model.Sample.Rows.Count} rows: {string.Join(", ", columns.Take(MaxColumnsShown))}"
                    + (columns.Length > MaxColumnsShown ? $" and {columns.Length - MaxColumnsShown} more" : ""),
                .. model.Sample.LeftOut.Select(left => $"Left out, because {left.Reason}: {Prose.List(left.Sources)}"),
                .. model.Hypotheses.Select(Line),
            ],
            [.. test.EarlyWarnings],
            [.. test.Unattainable]
        );
    }

    /// <summary>Records the methods paragraph, without its last full stop.</summary>
    /// <param name="values">What was tested, and where, as the subject of a sentence in the singular.</param>
    /// <param name="more">Further sentences of the step's own.</param>
    public static void WriteMethods(
        CohortContext context,
        CohortTest test,
        TestOutcome[] outcomes,
        string values,
        params string[] more
    )
    {
        StepCall call = context.Call;
        ModelRequest request = test.Model.Request;
        string[] statistics =
        [
            .. outcomes
                .Select(outcome =>
                    outcome.Symbol switch
                    {
                        "t" => "t, two-sided",
                        "F" => "F",
                        _ => "Hotelling's T²",
                    }
                )
                .Distinct(),
        ];
        string tests = string.Join("; and for ", outcomes.Select(outcome => outcome.Text.Description).Distinct());
        string maximum =
            test.Inference == Inference.Tfce
                ? "threshold-free cluster enhancement (E = 0.5, H = 2, six neighbours)"
                : "statistic";
        string draws = request.IsRobust
            ? "draws of the wild cluster bootstrap"
            : $"permutations{(request.IsPaired ? " within subjects" : "")}{(test.Model.Terms.Count > 1 ? " by Freedman and Lane's method" : "")}";
        string family =
            outcomes.Length == 1 ? ""
            : call.Get(TestParameters.Correct) == CorrectionFamily.All ? " over all maps and tests together"
            : " within each map and test";
        string?[] sentences =
        [
            test.Harmonisation?.Methods,
            $"{values} was tested by a linear model ({string.Join("; ", statistics)}) for {tests}",
            request.IsRobust
                ? $"Standard errors were robust to unequal variances{(request.ClusterColumn is { } column ? $" and to correlation within each {column}" : "")} "
                    + "(the CR2 sandwich estimator, with Satterthwaite's degrees of freedom)"
                : null,
            $"The family-wise error was controlled{family} by the largest {maximum} in each of {call.Get(TestParameters.Draws):N0} {draws}",
            .. more,
        ];
        context.Findings.Measure(CohortContext.Methods, string.Join(". ", sentences.OfType<string>()));
    }

    /// <summary>Leaves the sections for the report, followed by the sites and the participants.</summary>
    public static void Write(CohortContext context, CohortTest? test, IEnumerable<ReportSection> own)
    {
        ReportSection[] sections =
        [
            .. own,
            .. test?.Harmonisation is { } sites ? [sites.Report()] : Array.Empty<ReportSection>(),
        ];
        IEnumerable<Demographics> participants = test is null ? [] : DemographicsOf(test.Model);
        ReportPlots?[] plots =
        [
            .. sections.Where(section => section.Table is not null).Select(section => section.Plots),
        ];
        context.WriteFinding(
            string.Join('\n', sections.Select(section => section.Finding)),
            new(
                [
                    .. sections.Select(section => section.Table).OfType<ReportTable>(),
                    .. participants.Select(table => table.Table),
                ],
                plots.FirstOrDefault()
            )
            {
                MorePlots = plots.Length > 1 ? plots[1..] : null,
            }
        );
    }

    /// <summary>How the values in a plot relate to those that were measured.</summary>
    public static string PlottedValues(CohortTest test) =>
        $"{(test.Harmonisation is null ? "as measured" : "after harmonisation")}, and not adjusted for covariates";
}
