using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>
/// Maps each scan's features to their harmonised values. The estimates are fitted to the model's rows and saved, unless
/// those of an earlier run are given.
/// </summary>
internal sealed class Harmonisation
{
    private readonly CohortContext context;
    private readonly StudyModel model;
    private readonly IReadOnlyList<MapFeatures> original;
    private readonly SavedHarmonisation estimates;

    // Each scan's site, and its value in each preserved column.
    private readonly int[] siteOfScan;
    private readonly double[][] covariatesOfScan;

    public Harmonisation(CohortContext context, StudyModel model, IReadOnlyList<MapFeatures> maps)
    {
        this.context = context;
        this.model = model;
        original = maps;
        estimates = SavedHarmonisation.Open(context.Plan.Storage, context.Call) ?? Estimate();
        (siteOfScan, covariatesOfScan) = estimates.Code(context.Call, model.Sample.Scans);
        Maps = [.. maps.Select(Apply)];
        foreach (MapFeatures map in maps)
        {
            if (map.Ids.Except(estimates.For(context.Call, map).Elements).Count() is > 0 and var unknown)
                context.Findings.Warn(
                    $"The saved estimates of {Prose.Quote(map.Name)} lack {unknown:N0} of the {map.Ids.Length:N0} {map.Domain}. "
                        + "Those have no harmonised value and no test."
                );
        }
    }

    /// <summary>The harmonised features of each map.</summary>
    public IReadOnlyList<MapFeatures> Maps { get; }

    /// <summary>The sentence for the methods paragraph, without its full stop.</summary>
    public string Methods =>
        $"The values were harmonised over {Sites.Name} ({Sites.Levels.Count} levels) by ComBat with parametric empirical Bayes priors, "
        + (
            context.Call.Has(ModelParameters.Estimates)
                ? $"using the estimates saved in {context.Call.FileName(ModelParameters.Estimates)}"
            : model.Request.Terms.Where(term => !model.Request.IsSite(term)).Select(term => $"{term}").ToArray()
                is [_, ..] preserved
                ? $"preserving the effects of {ModelText.Join(preserved)}"
            : "with no covariates"
        );

    private Variable Sites => model.Sample.Column(model.Request.Site!);

    /// <summary>The names of the files that harmonisation writes for a call.</summary>
    public static IEnumerable<string> Writes(StepCall call) =>
        call.Has(ModelParameters.Harmonise) && !call.Has(ModelParameters.Estimates)
            ? [CohortOutput.FileName($"{call.Step.Name}_harmonisation.json", call.Desc)]
            : [];

    /// <summary>The memory for one map's estimates, which are held twice while they are joined.</summary>
    public static long Bytes(StudyModel model, long elements) =>
        2
        * sizeof(float)
        * elements
        * (3 + model.Preserved.Length + 3 * model.Sample.Column(model.Request.Site!).Levels.Count);

    /// <summary>Harmonises a map's values in any of its elements.</summary>
    public MapFeatures Apply(MapFeatures map)
    {
        SavedMap saved = estimates.For(context.Call, map);
        Dictionary<int, int> indexOf = saved
            .Elements.Index()
            .ToDictionary(element => element.Item, element => element.Index);
        int[] elements = Array.ConvertAll(map.Ids, id => indexOf.GetValueOrDefault(id, -1));
        return map with
        {
            Values = map.Values.Select(
                (scan, element, value) =>
                    elements[element] < 0
                        ? double.NaN
                        : saved.Estimates.Harmonise(value, elements[element], siteOfScan[scan], covariatesOfScan[scan])
            ),
        };
    }

    /// <summary>Shows each site's values, averaged over the elements, before and after harmonisation.</summary>
    public ReportSection Report()
    {
        (string Title, string Note, double[] Values) Plot(MapFeatures map, string when) =>
            (map.Abbreviation, when, map.Values.Average(model.Sample.ScansOfRows).Means(context.Tiles, 1, _ => 0)[0]);
        (string Title, string Note, double[] Values)[] plots =
        [
            .. original.Zip(Maps).SelectMany(pair => new[] { Plot(pair.First, "before"), Plot(pair.Second, "after") }),
        ];
        string note =
            $"Each {(model.Sample.Rows.Count > model.Sample.Subjects.Count ? "scan" : "subject")}'s mean over all that was measured, "
            + "before and after harmonisation. Sites may still differ afterwards if their participants do.";
        var table = new ReportTable(
            "Sites",
            note,
            [
                [Sites.Name, "n", .. plots.Select(plot => $"{plot.Title} {plot.Note}")],
                .. Hypothesis
                    .GroupsOf(Sites)
                    .Select(
                        string[] (site) =>
                            [
                                site.Name,
                                $"{site.Rows.Length}",
                                .. plots.Select(plot =>
                                    ReportNumbers.Summary(site.Rows.Select(row => plot.Values[row]))
                                ),
                            ]
                    ),
            ]
        );
        return new(
            $"The values were harmonised over {Sites.Name}.",
            table,
            ValuePlots.Against(model.Sample, Sites, note, plots)
        );
    }

    private SavedHarmonisation Estimate()
    {
        DesignColumn[] preserved = model.Preserved;
        int[] sites = [.. Sites.Values.Select(level => (int)level)];
        double[][] covariates = [.. preserved.Select(model.ValuesOf)];
        SavedMap Fit(MapFeatures map) =>
            new(
                map.Name,
                map.Domain,
                map.Ids,
                ComBat.Fit(context.Tiles, map.Values.Average(model.Sample.ScansOfRows), sites, covariates)
            );
        IEnumerable<Variable> variables = preserved
            .SelectMany(column => column.Factors)
            .Select(coding => model.Sample.Column(coding.Column))
            .Distinct();
        var fitted = new SavedHarmonisation(
            SavedHarmonisation.CurrentFormat,
            [.. Sites.Levels],
            [
                .. variables.Select(variable => new SavedColumn(
                    variable.Name,
                    !variable.IsNumeric,
                    variable.IsCategorical ? [.. variable.Levels] : null
                )),
            ],
            preserved,
            [.. original.Select(Fit)]
        );
        context.WriteFile(Writes(context.Call).Single(), fitted.Write);
        return fitted;
    }
}
