using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>A requested model applied to a cohort, with a design for each test. One that cannot be solved is refused.</summary>
internal sealed class StudyModel
{
    private readonly Dictionary<string, string> baselines = new(StringComparer.OrdinalIgnoreCase);

    /// <param name="components">The numbers that are tested together: 6 for a tensor.</param>
    public StudyModel(ModelRequest request, IReadOnlyList<Scan> scans, int components)
    {
        Request = request;
        Sample = new(request, scans);
        bool IsAbsorbed(Term term) => Sample.IsPaired && !VariablesOf(term).Any(Sample.VariesWithinSubjects);
        bool IsOnlySite(Term term) =>
            request.IsSite(term)
            && request.Call.Has(ModelParameters.Estimates)
            && VariablesOf(term)[0].Levels.Count == 1;
        Absorbed = [.. request.Terms.Where(IsAbsorbed)];
        Terms = [.. request.Terms.Except(Absorbed).Where(term => !IsOnlySite(term))];

        var checks = new ModelChecks(this);
        checks.CheckVariables();
        ChooseBaselines();
        checks.CheckSize(components);
        checks.CheckSites();
        Hypotheses = [.. request.Tests.Select(HypothesisOf)];
        foreach (Hypothesis hypothesis in Hypotheses)
            checks.Check(hypothesis);
    }

    public ModelRequest Request { get; }

    public Sample Sample { get; }

    /// <summary>The terms that are in the design.</summary>
    public IReadOnlyList<Term> Terms { get; }

    /// <summary>The terms of a paired design that are constant within subjects, so that the intercepts absorb them.</summary>
    public IReadOnlyList<Term> Absorbed { get; }

    public IReadOnlyList<Hypothesis> Hypotheses { get; }

    /// <summary>The columns of the participants table that are in the design.</summary>
    public IEnumerable<Variable> Variables => Terms.SelectMany(VariablesOf).Distinct();

    /// <summary>The columns whose effects harmonisation preserves.</summary>
    public DesignColumn[] Preserved => [.. Request.Terms.Where(term => !Request.IsSite(term)).SelectMany(ColumnsOf)];

    public Variable[] VariablesOf(Term term) => [.. term.Factors.Select(factor => Sample.Column(factor.Column))];

    public string BaselineOf(Variable variable) => baselines.GetValueOrDefault(variable.Name, variable.Levels[0]);

    public DesignColumn[] ColumnsOf(Term term) => DesignColumn.Of(term, Sample.Column, BaselineOf);

    public double[] ValuesOf(DesignColumn column) => column.ValuesIn(Sample.Column);

    /// <summary>The terms for which a test is adjusted.</summary>
    public Term[] NuisanceOf(TestedTerm test) => [.. Terms.Where(term => !ReferenceEquals(term, test.Term))];

    private void ChooseBaselines()
    {
        if (Request.Call.Optional(ModelParameters.Baseline) is not { } named)
            return;
        Variable[] candidates =
        [
            .. Request.TestedColumns.Select(Sample.Column).OrderBy(variable => !variable.IsCategorical),
        ];
        foreach (Variable variable in candidates.Where(variable => variable.IsCategorical))
        {
            if (variable.LevelNamed(named) is { } level)
                baselines[variable.Name] = level;
        }

        if (baselines.Count == 0)
            throw NoSuchLevel(candidates[0], named);
    }

    private InputException NoSuchLevel(Variable variable, string named) =>
        variable.IsCategorical
            ? Request.Call.Refusal(
                $"the column {Prose.Quote(variable.Name)} has no group {Prose.Quote(named)}",
                $"{StepCatalogue.Suggest(Spelling.Nearest(named, variable.Levels))}"
                    + $"The groups are {Prose.List([.. variable.Levels.Select(Prose.Quote)])}."
            )
            : Request.Call.Refusal(
                $"the column {Prose.Quote(variable.Name)} holds numbers, which give a slope and have no group {Prose.Quote(named)}",
                $"If the numbers name groups, write factor({variable.Name}) in formula=."
            );

    private Hypothesis HypothesisOf(TestedTerm test)
    {
        Variable[] variables = VariablesOf(test.Term);
        DesignColumn[] columns = ColumnsOf(test.Term);
        double[][] tested = [.. columns.Select(ValuesOf)];
        List<(Term Owner, double[] Values)> nuisance =
        [
            .. from term in NuisanceOf(test) from column in ColumnsOf(term) select (term, ValuesOf(column)),
        ];
        if (test.Contrast.Count > 0)
        {
            test = WithKnownLevels(test, variables[0]);
            (double[] contrast, double[][] others) = Reparametrise(test, columns, tested);
            tested = [contrast];
            nuisance.AddRange(others.Select(values => (test.Term, values)));
        }

        var design = new Design(
            tested,
            [.. nuisance.Select(column => column.Values)],
            Sample.BlockSizes,
            Sample.Clusters
        );
        return new(
            test,
            variables,
            columns,
            design,
            [.. nuisance.Select(column => column.Owner), .. tested.Select(_ => test.Term)]
        );
    }

    private TestedTerm WithKnownLevels(TestedTerm test, Variable variable)
    {
        string Level(string named) =>
            (variable.IsCategorical ? variable.LevelNamed(named) : null) ?? throw NoSuchLevel(variable, named);
        (string Level, double Weight)[] contrast = [.. test.Contrast.Select(part => (Level(part.Level), part.Weight))];
        return contrast.DistinctBy(part => part.Level).Count() == contrast.Length
            ? test with
            {
                Contrast = contrast,
            }
            : throw Request.Call.Refusal(
                $"the contrast {Prose.Quote($"{test}")} names a level twice",
                "Name each level once."
            );
    }

    /// <summary>
    /// Rewrites a factor's indicators X so that one coefficient is the contrast Σ wᵢ βᵢ. For a pivot level p, that is the
    /// coefficient of Xₚ / wₚ beside the other columns Xᵢ − wᵢ Xₚ / wₚ. The baseline has no column, as its β is 0.
    /// </summary>
    private static (double[] Contrast, double[][] Others) Reparametrise(
        TestedTerm test,
        DesignColumn[] columns,
        double[][] indicators
    )
    {
        double[] weights =
        [
            .. columns.Select(column =>
                test.Contrast.Where(part => part.Level == column.Factors[0].Level).Sum(part => part.Weight)
            ),
        ];
        int pivot = weights.Index().MaxBy(weight => Math.Abs(weight.Item)).Index;
        double[] contrast = Array.ConvertAll(indicators[pivot], x => x / weights[pivot]);
        double[] Other(int level) => [.. indicators[level].Zip(contrast, (x, c) => x - weights[level] * c)];
        return (contrast, [.. Enumerable.Range(0, columns.Length).Where(level => level != pivot).Select(Other)]);
    }
}
