using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Cohorts.Testing.TestParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>
/// The statistical path of every step that tests a model. It takes each map's features, harmonises them, averages them
/// into the model's rows, runs every test, and corrects for multiple comparisons.
/// </summary>
internal sealed class CohortTest(StepCall call, IReadOnlyList<Scan> scans, IReadOnlyList<MapSource> sources)
{
    /// <summary>Stands among the tested maps for the whole log tensor.</summary>
    public static MapSource Tensor { get; } = new("tensor", Kinds.Tensors, null);

    public StudyModel Model { get; } = new(new(call), scans, ComponentsOf(sources));

    public Inference Inference { get; init; }

    /// <summary>Whether some scans may lack some elements.</summary>
    public bool AllowsGaps { get; init; } = true;

    /// <summary>Null if the scans are not harmonised. <see cref="Run"/> sets it.</summary>
    public Harmonisation? Harmonisation { get; private set; }

    /// <summary>The warnings that need no voxel, so that they can be given before any work.</summary>
    public IEnumerable<string> EarlyWarnings =>
        [.. new ModelChecks(Model).Warnings(), .. Model.Hypotheses.Count > 0 ? MapWarnings() : []];

    /// <summary>A warning for each test in which no corrected p-value can be significant, whatever the data.</summary>
    public IEnumerable<string> Unattainable =>
        from hypothesis in Model.Hypotheses
        let smallest = IsTwoSampleTest ? TwoSampleTest().SmallestP : Resampling(null).SmallestP(hypothesis.Design)
        where smallest >= TestOutcome.Level
        select Unattainability(hypothesis, smallest);

    /// <summary>Makes a cohort part check and describe its model before any work, and depend on the participants' columns.</summary>
    /// <param name="testOf">Builds the test for some scans, or gives null if the call states no model.</param>
    public static CohortPart Declare(
        CohortPart part,
        StepCall call,
        MapSource[] maps,
        Func<IReadOnlyList<Scan>, CohortTest?> testOf
    )
    {
        var request = new ModelRequest(call);
        return part with
        {
            Preview = scans => testOf(scans) is { } test ? TestReport.Preview(test) : null,
            NamesFlaggedScans = request.Terms.Count > 0,
            Measures = [.. MotionMeasures.All.Intersect(request.Columns, StringComparer.OrdinalIgnoreCase)],
            CacheKey = ScanColumns.CacheKey,
            OpenFiles = (storage, scans) =>
            {
                SavedHarmonisation.Open(storage, call)?.Check(call, maps.Select(map => map.Name), scans);
                return part.OpenFiles(storage, scans);
            },
        };
    }

    /// <summary>The memory for features of at most this size, as <see cref="ResamplingTest.Bytes"/> divides it.</summary>
    public (long Divided, long EachWorker, long EachThread) Bytes(long elements, Shape lattice)
    {
        long estimates = Model.Request.Site is null ? 0 : Harmonisation.Bytes(Model, elements);
        (long divided, long eachWorker, long eachThread) = Resampling(null)
            .Bytes(Model.Sample.Scans.Count, elements, ComponentsOf(sources), lattice, AllowsGaps);
        long groups = IsTwoSampleTest ? sizeof(int) * (long)call.Get(Draws) * (Model.Sample.Rows.Count / 2) : 0;
        return (divided, sources.Count * (eachWorker + estimates) + groups, eachThread);
    }

    /// <param name="protocols">The protocol of each scan of the sample, where it is known.</param>
    /// <returns>An outcome for each test of each map, map by map.</returns>
    public TestOutcome[] Run(
        CohortContext context,
        IReadOnlyList<MapFeatures> maps,
        IReadOnlyList<ScanProtocol?> protocols
    )
    {
        foreach ((string[] leftOut, string reason) in Model.Sample.LeftOut)
            context.LeaveOut(leftOut, reason);
        IEnumerable<string> confounds = TestReport
            .DemographicsOf(Model)
            .SelectMany(demographics => demographics.Warnings);
        foreach (
            string warning in EarlyWarnings
                .Concat(Unattainable)
                .Concat(confounds)
                .Concat(Protocols.Warnings(Model, protocols))
        )
            context.Findings.Warn(warning);

        Harmonisation = Model.Request.Site is null ? null : new(context, Model, maps);
        if (Model.Hypotheses.Count == 0)
            return [];
        TestOutcome[] outcomes =
        [
            .. maps.SelectMany(
                (map, index) => Test(context, map, fraction => context.Progress((index + fraction) / maps.Count))
            ),
        ];
        return call.Get(Correct) == CorrectionFamily.All
            ? Corrected(outcomes)
            : [.. outcomes.Chunk(1).SelectMany(Corrected)];
    }

    /// <summary>A map's values as they are tested: harmonised if that was asked for, and averaged into the model's rows.</summary>
    public Features RowsOf(MapFeatures map) =>
        (Harmonisation?.Apply(map) ?? map).Values.Average(Model.Sample.ScansOfRows);

    private static string Unattainability(Hypothesis hypothesis, double smallest) =>
        $"With these subjects, no corrected p (pfwe) of {Prose.Quote($"{hypothesis.Test}")} can fall below {smallest:0.###}. "
        + "Add subjects or permutations.";

    private static int ComponentsOf(IReadOnlyList<MapSource> maps) =>
        maps.Contains(Tensor) ? Tiling.Bytes.TensorChannels : 1;

    private static TestOutcome[] Corrected(TestOutcome[] family)
    {
        FeatureStatistics[] statistics = FeatureStatistics.CorrectJointly([
            .. family.Select(outcome => outcome.Statistics),
        ]);
        double[] q = FalseDiscoveryRate.QValues([
            .. family.SelectMany(outcome => outcome.Fits).Select(fit => fit?.P ?? double.NaN),
        ]);
        int elements = family[0].Fits.Count;
        return
        [
            .. family.Select(
                (outcome, i) => outcome with { Statistics = statistics[i], Q = q[(i * elements)..((i + 1) * elements)] }
            ),
        ];
    }

    private IEnumerable<string> MapWarnings()
    {
        ValueFacts FactsOf(MapSource map) => call.Available.FactsOf(map.Kind);
        foreach (string warning in sources.Select(map => FactsOf(map).ComparisonWarning).OfType<string>())
            yield return warning;
        if (
            sources.Where(map => map != Tensor && FactsOf(map).TensorsWereSmoothed).Select(map => map.Name).ToArray()
            is [_, ..] smoothed
        )
            yield return $"{call.Step.Name} tests {ModelText.Join(smoothed)} of smoothed tensors. Smoothing tensors turns differences in "
                + "orientation into differences in FA and the diffusivities. To smooth the maps themselves, put "
                + $"\"maps names={string.Join(',', smoothed)} keep=true\" before the smoothing.";
    }

    private ResamplingTest Resampling(Action<double>? progress) =>
        new([.. Model.Hypotheses.Select(hypothesis => hypothesis.Design)], call.Get(Draws), call.Get(Seed), Inference)
        {
            Progress = progress,
        };

    /// <summary>The tensors of two groups, with nothing to adjust for, need only the sums of <see cref="Hotelling"/>.</summary>
    private bool IsTwoSampleTest =>
        sources.SequenceEqual([Tensor])
        && Model is { Terms.Count: 1, Sample.IsPaired: false, Hypotheses: [{ ComparesGroups: true, Groups.Length: 2 }] }
        && Inference == Inference.Voxel
        && !AllowsGaps;

    private IEnumerable<TestOutcome> Test(CohortContext context, MapFeatures map, Action<double> progress)
    {
        Features rows = RowsOf(map);
        foreach (string warning in Assumptions.Warnings(context.Tiles, Model, map, rows))
            context.Findings.Warn(warning);
        FeatureStatistics[] results = IsTwoSampleTest
            ? [RunTwoSampleTest(context, rows)]
            : Resampling(progress).Run(context.Tiles, context.Tiles, rows);
        IReadOnlyList<double[]> columns = (rows as FeatureTable)?.Columns ?? [];
        return Model.Hypotheses.Zip(results, (hypothesis, statistics) =>
            new TestOutcome(map, hypothesis, new(Model, hypothesis), rows, statistics)
            {
                Fits = context.Tiles.Compute(() =>
                    columns.Select(values => LinearFit.Of(hypothesis.Design, values)).ToArray()
                ),
            }
        );
    }

    /// <summary>The smaller group comes first. Another order would change the permutations, and so users' p-values.</summary>
    private FeatureStatistics RunTwoSampleTest(CohortContext context, Features rows)
    {
        int[][] groups =
        [
            .. Model
                .Hypotheses[0]
                .Groups.OrderBy(group => group.Rows.Length)
                .ThenBy(group => group.Name, StringComparer.Ordinal)
                .Select(group => group.Rows),
        ];
        Features ordered = rows.Average([.. groups.SelectMany(group => group).Chunk(1)]);
        FeatureStatistics result = TwoSampleTest().Run(context.Tiles, ordered, () => context.BlockDone(ordered.Chunks));

        // With hardly more subjects than components, most permutations separate the groups fully in some voxel.
        if (result.Null.P(1) is >= (float)TestOutcome.Level and var smallest)
            context.Findings.Warn(Unattainability(Model.Hypotheses[0], smallest));
        return result;
    }

    private Hotelling TwoSampleTest() =>
        new(
            Model.Hypotheses[0].Groups.Min(group => group.Rows.Length),
            Model.Sample.Rows.Count,
            call.Get(Draws),
            call.Get(Seed)
        );
}
