using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Pipelines.Declaration;
using static DtiCluster.Pipelines.Steps.Cohorts.Models.ModelParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>The model that a step's parameters state, checked as far as is possible without the cohort.</summary>
internal sealed class ModelRequest
{
    public ModelRequest(StepCall call)
    {
        Call = call;
        CheckParameters();
        List<Term> terms = call.Optional(Formula) is { } formula
            ? [.. Parse(FormulaParser.ParseFormula, formula)]
            : [.. call.Get(Covariates, []).Prepend(call.Optional(By)).OfType<string>().Select(Term.Of)];
        if (call.Optional(Test) is { } tests)
            Tests =
            [
                .. Parse(FormulaParser.ParseTests, tests).Select(test => test with { Term = Find(test.Term, terms) }),
            ];
        else if (call.Has(By) || call.Has(Formula))
            Tests = [new(terms[0], [])];
        if (Site is not null && !terms.Exists(IsSite))
            terms.Add(Term.Of(Site));
        Terms = terms;
        CheckTerms();
    }

    public StepCall Call { get; }

    /// <summary>The terms in the order in which they were written, followed by the site if they lack it.</summary>
    public IReadOnlyList<Term> Terms { get; }

    public IReadOnlyList<TestedTerm> Tests { get; } = [];

    /// <summary>The column over which the scans are harmonised.</summary>
    public string? Site => Call.Optional(Harmonise);

    /// <summary>The column whose values name the clusters of correlated scans.</summary>
    public string? ClusterColumn => Call.Optional(Repeated);

    public bool IsPaired => Call.Get(Paired);

    /// <summary>Whether the errors are estimated by the cluster-robust sandwich.</summary>
    public bool IsRobust =>
        ClusterColumn is not null || Call.Get(Variance, ErrorVariance.Equal) == ErrorVariance.Unequal;

    /// <summary>The columns that the terms name.</summary>
    public IEnumerable<string> Columns => ColumnsOf(Terms);

    public IEnumerable<string> TestedColumns => ColumnsOf(Tests.Select(test => test.Term));

    /// <summary>The parameter from which a user would remove a term, or to which one would be added.</summary>
    public string TermsParameter => $"{(Call.Has(Formula) ? Formula.Name : Covariates.Name)}=";

    public bool IsSite(Term term) => Site is not null && term.Matches(Term.Of(Site));

    /// <summary>Whether a column's numbers name groups.</summary>
    public bool ReadsAsLabels(string column) =>
        IsSite(Term.Of(column))
        || Terms.SelectMany(term => term.Factors).Any(factor => factor.AsLabels && factor.Names(column));

    private static IEnumerable<string> ColumnsOf(IEnumerable<Term> terms) =>
        terms
            .SelectMany(term => term.Factors)
            .Select(factor => factor.Column)
            .Distinct(StringComparer.OrdinalIgnoreCase);

    private T Parse<T>(Func<string, T> parse, string text)
    {
        try
        {
            return parse(text);
        }
        catch (InputException fault)
        {
            throw new InputException($"step '{Call.Step.Name}': {fault.Message}");
        }
    }

    private Term Find(Term tested, List<Term> terms)
    {
        string[] names = [.. terms.Select(term => $"{term}")];
        return terms.Find(tested.Matches)
            ?? throw Call.Refusal(
                $"test= names {Prose.Quote($"{tested}")}, which is not a term of the model",
                $"{StepCatalogue.Suggest(Spelling.Nearest($"{tested}", names))}The terms are {Prose.List([.. names.Select(Prose.Quote)])}."
            );
    }

    private void CheckParameters()
    {
        if (Call.Has(Formula) && (Call.Has(By) || Call.Has(Covariates)))
            throw Call.Refusal(
                "formula= replaces by= and covariates=",
                "Put all columns into the formula, and name what to test with test=."
            );
        bool needsTest = Call.Has(Baseline) || Call.Has(Test) || IsPaired || IsRobust;
        if (!Call.Has(By) && !Call.Has(Formula) && (needsTest || (Call.Has(Covariates) && Site is null)))
            throw Call.Refusal(
                "its parameters describe a test, and by= is missing",
                "Name the column to test, as in by=group, or give a formula=."
            );
        if (IsPaired && IsRobust)
            throw Call.Refusal(
                "paired=true cannot be combined with repeated= or variance=unequal",
                "Use repeated=subject alone, which allows for both repeated visits and unequal variances."
            );
        if (ClusterColumn is not null && Call.Get(Variance, ErrorVariance.Unequal) == ErrorVariance.Equal)
            throw Call.Refusal("repeated= always allows for unequal variances", "Leave variance=equal out.");
        if (Call.Has(Estimates) && Site is null)
            throw Call.Refusal(
                "estimates= belongs to harmonise=, which is missing",
                "Name the column of the sites, as in harmonise=site."
            );
    }

    private void CheckTerms()
    {
        foreach (Term term in Terms.Where(term => term.Factors.Count > 1))
        {
            // R would recode such an interaction, and so change what it means without saying so.
            IEnumerable<Term> margins = term.Factors.Select(factor => new Term([
                .. term.Factors.Where(other => other != factor),
            ]));
            if (margins.FirstOrDefault(margin => !Terms.Any(margin.Matches)) is { } missing)
                throw Call.Refusal(
                    $"the formula has the interaction {Prose.Quote($"{term}")} without {Prose.Quote($"{missing}")}",
                    $"Write {string.Join('*', term.Factors)}, which includes the lower-order terms."
                );
        }

        IEnumerable<Term> preserved = Terms
            .Where(term => term.Factors.Count > 1)
            .Concat(Tests.Select(test => test.Term));
        if (Site is not null && preserved.FirstOrDefault(term => term.Contains(Term.Of(Site))) is { } lost)
            throw Call.Refusal(
                $"harmonise= removes the differences in {Prose.Quote(Site)}, so the effect of {Prose.Quote($"{lost}")} cannot be estimated",
                "Test the sites in a step without harmonise=."
            );
    }
}
