using DtiCluster.Formats.Text;
using DtiCluster.Formats.Variables;
using DtiCluster.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>Refuses a model that the cohort cannot support, and warns of one that may mislead.</summary>
internal sealed class ModelChecks(StudyModel model)
{
    private const int MinPerGroup = 2;

    // If the covariates inflate the effect's variance by more than this factor, they leave little to test.
    private const double MaxInflation = 10;

    // With fewer degrees of freedom than this, the Satterthwaite approximation is unreliable.
    private const double MinRobustFreedom = 4;

    private ModelRequest Request => model.Request;

    private Sample Sample => model.Sample;

    public IEnumerable<string> Warnings()
    {
        foreach (Term term in model.Absorbed)
            yield return $"The covariate {Quote(term)} is dropped: it is constant within subjects, so their intercepts adjust for it.";
        foreach (string warning in model.Variables.SelectMany(variable => variable.Warnings()))
            yield return warning;
        foreach (Hypothesis hypothesis in model.Hypotheses)
        {
            if (InflationOf(hypothesis) is > MaxInflation and var inflation)
                yield return $"The covariates explain {100 - 100 / inflation:0.#}% of the variance of {Quote(hypothesis.Test.Term)}, "
                    + "so the test has little power. Check that none of them measures the same thing.";
            if (hypothesis.Design.Sandwich is { DegreesOfFreedom: < MinRobustFreedom and var freedom })
                yield return $"The test of {Quote(hypothesis.Test)} has only {freedom:0.#} degrees of freedom, because few subjects "
                    + "determine its effect. It can detect only very large effects, and its p-values and intervals are "
                    + "unreliable. Add subjects to the smallest group.";
        }
    }

    public void CheckVariables()
    {
        if (Sample.Rows.Count == 0)
            throw Refusal(
                "no scan has a value in every column of the model",
                "Fill them in, or leave a covariate out."
            );
        if (Request.Tests.FirstOrDefault(test => model.Absorbed.Contains(test.Term)) is { } between)
            throw Refusal(
                $"with paired=true the term {Quote(between.Term)} must vary within subjects, and it does in none",
                "Use repeated=subject instead, which can test differences between subjects too."
            );
        foreach (Variable variable in model.Variables)
        {
            if (variable.Levels is [var only])
                throw Refusal(
                    $"the column {Quote(variable.Name)} is constant: every subject has {Quote(only)}",
                    IsTested(variable) ? "Choose a column with two values or more."
                        : Request.IsSite(Term.Of(variable.Name)) ? "Leave harmonise= out."
                        : $"Leave it out of {Request.TermsParameter}."
                );
        }

        foreach (Factor factor in Request.Terms.SelectMany(term => term.Factors))
        {
            if (factor.Power > 1 && Sample.Column(factor.Column).IsCategorical)
                throw Refusal(
                    $"the column {Quote(factor.Column)} holds groups, which have no power",
                    $"Remove ^{factor.Power} from it."
                );
        }
    }

    /// <param name="needed">The degrees of freedom that the residuals must have.</param>
    public void CheckSize(int needed)
    {
        foreach (Variable variable in model.Variables.Where(variable => variable.IsCategorical && IsTested(variable)))
            CheckGroups(variable, "groups", "subjects");
        if (Request.Tests.Count == 0)
            return;

        double ColumnCount(Term term) =>
            model
                .VariablesOf(term)
                .Aggregate(1.0, (count, variable) => count * (variable.IsCategorical ? variable.Levels.Count - 1 : 1));
        double left = Math.Max(Sample.Rows.Count - Sample.BlockSizes.Length - model.Terms.Sum(ColumnCount), 0);
        if (left >= needed)
            return;

        Term[] covariates = model.NuisanceOf(Request.Tests[0]);
        string subjects = model.VariablesOf(Request.Tests[0].Term) is [{ IsCategorical: true } groups]
            ? $"the groups are too small: {Prose.List([.. groups.Levels.Select(level => SizeOf(groups, level))])}"
            : $"there are too few subjects: {Sample.Subjects.Count}";
        string costs = string.Concat(covariates.Select(term => $"; {Quote(term)} takes {ColumnCount(term)}"));
        throw Refusal(
            $"{subjects}. Of the degrees of freedom, the test needs {needed} and has {left}{costs}",
            $"Add subjects{(covariates.Length > 0 ? ", or leave a covariate out" : "")}{(needed > 1 ? ", or test one map, as with of=fa" : "")}."
        );
    }

    /// <summary>ComBat needs a variance for each site, and cannot preserve an effect that the sites explain.</summary>
    public void CheckSites()
    {
        if (Request.Site is null || Request.Call.Has(ModelParameters.Estimates))
            return;
        Variable sites = Sample.Column(Request.Site);
        CheckGroups(sites, "sites", "scans");
        DesignColumn[] preserved = model.Preserved;
        double[][] indicators = [.. model.ColumnsOf(Term.Of(Request.Site)).Select(model.ValuesOf)];
        var design = new Design([.. preserved.Select(model.ValuesOf)], indicators, [Sample.Rows.Count]);
        if (design.Dependences.FirstOrDefault(set => set[0] < indicators.Length) is [.., var last])
            throw Refusal(
                $"the sites in {Quote(sites.Name)} coincide with {Quote(preserved[last - indicators.Length])}, "
                    + "so harmonisation cannot tell their effects apart",
                "Leave that term out of the model, or add scans so that it varies within a site."
            );
        if (design.DegreesOfFreedom < 1)
            throw Refusal(
                $"there are too few scans to harmonise: {Sample.Rows.Count}",
                "Add scans, or leave a covariate out."
            );
    }

    public void Check(Hypothesis hypothesis)
    {
        foreach (int[] dependence in hypothesis.Design.Dependences)
            CheckIndependent(hypothesis, [.. dependence.Select(column => hypothesis.Owners[column]).Distinct()]);
        if (Request.IsRobust && hypothesis.Design.Sandwich is null)
            throw Refusal(
                $"the variance of the effect of {Quote(hypothesis.Test)} cannot be estimated, because too few of the "
                    + $"{hypothesis.Design.ClusterCount} independent clusters of scans determine it",
                $"Each group needs at least two values of {Quote(Request.ClusterColumn ?? "subject")}. Add subjects, or test fewer groups."
            );
    }

    private static string Quote(object name) => Prose.Quote($"{name}");

    private static string SizeOf(Variable variable, string level) =>
        $"{Sample.RowsOf(variable, level).Length} in {Quote(level)}";

    private bool IsTested(Variable variable) =>
        Request.TestedColumns.Contains(variable.Name, StringComparer.OrdinalIgnoreCase);

    /// <summary>The factor by which the other terms inflate the variance of a term's effect.</summary>
    private double InflationOf(Hypothesis hypothesis) =>
        hypothesis.Test.Contrast.Count > 0
            ? 1
            : new Design([.. hypothesis.Columns.Select(model.ValuesOf)], [], Sample.BlockSizes)
                .Tested.Zip(hypothesis.Design.Tested, (whole, rest) =>
                    Design.Dot(whole, whole) / Design.Dot(rest, rest)
                )
                .Max();

    private void CheckGroups(Variable variable, string groups, string members)
    {
        string[] small = [.. variable.Levels.Where(level => Sample.RowsOf(variable, level).Length < MinPerGroup)];
        if (small.Length == 0)
            return;
        string WithMember(string level) =>
            $"{SizeOf(variable, level)} ({Sample.NameOf(Sample.Rows[Sample.RowsOf(variable, level)[0]])})";
        string[] sizes =
        [
            .. small.Select(WithMember),
            .. variable.Levels.Except(small).Select(level => SizeOf(variable, level)),
        ];
        throw Refusal(
            $"the {groups} are too small: {Prose.List(sizes)}",
            $"Each needs {MinPerGroup} {members}. Check the spelling in the column {Quote(variable.Name)}, "
                + $"and write n/a for {members} to leave out."
        );
    }

    /// <param name="dependent">Terms of which the last is a linear combination of the others.</param>
    private void CheckIndependent(Hypothesis hypothesis, Term[] dependent)
    {
        if (dependent.FirstOrDefault(term => term.Factors.Count > 1) is { } interaction)
            throw Refusal(
                $"the interaction {Quote(interaction)} cannot be estimated, because some combination of its values has too few subjects",
                "Leave the interaction out, or merge rare groups."
            );
        if (dependent is [.. var others, var last] && others.Length > 0)
            throw Refusal(
                $"the column {Quote(last)} follows from {ModelText.Join([.. others.Select(Quote)])}, "
                    + "wholly or in one of its values, so their effects cannot be separated",
                $"Leave {Quote(others[^1])} out of {Request.TermsParameter}."
            );

        // In a paired design, a covariate may well have some levels that no subject enters or leaves.
        if (dependent[0] == hypothesis.Test.Term && !hypothesis.Design.IsSolvable)
            throw Refusal(
                $"some values of the column {Quote(dependent[0])} are not linked to the others by any subject",
                "Write n/a for them, or test them in a step of their own."
            );
    }

    /// <summary>Adds the scans that were left out, since they may be why the subjects are too few.</summary>
    private InputException Refusal(string cause, string fix) =>
        Request.Call.Refusal(
            cause
                + string.Concat(
                    Sample.LeftOut.Select(left => $"; left out, because {left.Reason}: {Prose.List(left.Sources)}")
                ),
            fix
        );
}
