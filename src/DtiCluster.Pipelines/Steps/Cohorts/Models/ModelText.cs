using System.Text.Json.Nodes;
using DtiCluster.Formats.Variables;
using DtiCluster.Formats.Writing;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>One test of a model in words, for the dry run, the methods, the report and the sidecars.</summary>
internal sealed class ModelText(StudyModel model, Hypothesis hypothesis)
{
    private Sample Sample => model.Sample;

    private TestedTerm Test => hypothesis.Test;

    /// <summary>"a difference by group between control (12 subjects) and patient (12 subjects), adjusting for age (linear)".</summary>
    public string Description
    {
        get
        {
            string[] covariates = [.. model.NuisanceOf(Test).Select(Covariate)];
            string subjects =
                Sample.IsPaired ? $" within {Sample.Subjects.Count} subjects, each with its own intercept"
                : HasVisits ? $" in {Sample.Rows.Count} scans of {Sample.Subjects.Count} subjects"
                : hypothesis.ComparesGroups && Test.Contrast.Count == 0 ? ""
                : $" in {Sample.Subjects.Count} subjects";
            return Tested
                + subjects
                + string.Concat(Conditions.Select(condition => $", {condition}"))
                + (covariates.Length > 0 ? $", adjusting for {Join(covariates)}" : "")
                + (Sample.Rows.Any(row => row.Length > 1) ? ", with repeated scans averaged" : "");
        }
    }

    /// <summary>What the effect is: "patient minus control".</summary>
    public string Effect =>
        Test.Contrast.Count > 0 && Pair is null ? $"{Test}"
        : Test.Contrast.Count > 0 ? $"{Pair?.Higher} minus {Pair?.Lower}"
        : Join([.. hypothesis.Columns.Select(column => EffectOf(column.Factors))]);

    /// <summary>What follows the size of an effect: " per unit of age", or nothing for a difference.</summary>
    public string Per =>
        hypothesis.Columns[0].Factors.Where(coding => coding.Level is null).Select(coding => $"{coding}").ToArray()
            is [_, ..] numbers
            ? $" per unit of {string.Join(" × ", numbers)}"
            : "";

    private bool HasVisits => Sample.Rows.Count > Sample.Subjects.Count;

    private string Tested =>
        hypothesis.Variables switch
        {
            [var groups] when Test.Contrast.Count > 0 => $"the contrast {Effect} of {groups.Name}",
            [{ IsCategorical: true } groups] =>
                $"a difference by {groups.Name} between {Join([.. groups.Levels.Select(level => Sized(groups, level))])}",
            [var number] => $"a {Degree(Test.Term.Factors[0].Power)} relation with {number.Name}",
            _ => $"an interaction between {Join([.. Test.Term.Factors.Select(factor => $"{factor}")])}",
        };

    /// <summary>Where the effect holds, if the model lets it vary with other columns.</summary>
    private IEnumerable<string> Conditions =>
        model
            .Terms.Where(term => term.Contains(Test.Term))
            .SelectMany(term => term.Factors)
            .Where(factor => !Test.Term.Factors.Any(factor.Matches))
            .Concat(
                Test.Term.Factors.Where(factor =>
                    model.Terms.Any(term =>
                        term.Factors.Any(other => other.Names(factor.Column) && other.Power > factor.Power)
                    )
                )
            )
            .Select(factor => Sample.Column(factor.Column))
            .Distinct()
            .Select(variable =>
                variable.IsCategorical
                    ? $"averaged equally over the levels of {variable.Name}"
                    : $"at the mean of {variable.Name}"
            );

    /// <summary>The two levels that a signed effect compares, if it compares exactly two.</summary>
    private (string Higher, string Lower)? Pair =>
        Test.Contrast switch
        {
            [(var a, 1), (var b, -1)] => (a, b),
            [(var a, -1), (var b, 1)] => (b, a),
            [] when hypothesis.Columns[0].Factors.FirstOrDefault(coding => coding.Level is not null) is { } first => (
                first.Level!,
                BaselineOf(first)
            ),
            _ => null,
        };

    public static string Join(IReadOnlyList<string> words) =>
        words.Count > 1 ? $"{string.Join(", ", words.SkipLast(1))} and {words[^1]}" : string.Concat(words);

    /// <summary>What an effect of this sign means, as a clause: "FA is lower in patient than in control".</summary>
    /// <param name="sign">0 for a statistic that has no sign.</param>
    public string Finding(string map, int sign)
    {
        if (sign == 0)
            return hypothesis.Variables.Count == 1
                ? $"{map} differs with {Test.Term}"
                : $"{map} depends on the interaction {Test.Term}";
        string comparison = $"is {(sign > 0 ? "higher" : "lower")} in {Pair?.Higher} than in {Pair?.Lower}";
        return hypothesis.Columns[0].Factors.OrderBy(coding => coding.Level is null).ToArray() switch
        {
            [_] when Pair is not null => $"{map} {comparison}",
            [{ Level: null, Power: 1 } number] => $"{map} {(sign > 0 ? "rises" : "falls")} with {number}",
            [{ Level: null, Power: 2 } number] =>
                $"{map} curves {(sign > 0 ? "upwards" : "downwards")} with {number.Column}",
            [{ Level: not null }, { Level: null } number] => $"the slope of {map} on {number} {comparison}",
            [_, { Level: { } level } second] =>
                $"the change in {map} from {BaselineOf(second)} to {level} {comparison}",
            _ => $"the effect of {Test} on {map} is {(sign > 0 ? "positive" : "negative")}",
        };
    }

    /// <summary>The model as entries of a sidecar.</summary>
    public JsonObject Details()
    {
        var details = new JsonObject { ["Column"] = $"{Test.Term}" };
        if (hypothesis.Primary is { IsCategorical: true } groups)
        {
            details["Groups"] = new JsonObject(
                hypothesis.Groups.Select(group => KeyValuePair.Create<string, JsonNode?>(group.Name, group.Rows.Length))
            );
            details["Baseline"] = Test.Contrast.Count > 0 ? Pair?.Lower : model.BaselineOf(groups);
        }

        details["Covariates"] = JsonOutput.Strings(model.NuisanceOf(Test).Select(term => $"{term}"));
        details["Paired"] = Sample.IsPaired;
        details["DegreesOfFreedom"] = hypothesis.Design.Sandwich?.DegreesOfFreedom
            ?? hypothesis.Design.DegreesOfFreedom;
        if (Test.Contrast.Count > 0)
            details["Contrast"] = $"{Test}";
        if (model.Request.IsRobust)
            details["Clusters"] = new JsonObject
            {
                [model.Request.ClusterColumn ?? "subject"] = hypothesis.Design.ClusterCount,
            };
        if (model.Request.Site is { } site)
            details["HarmonisedOver"] = site;
        return details;
    }

    private static string Degree(int power) => new[] { "linear", "quadratic", "cubic", "quartic" }[power - 1];

    private string BaselineOf(Coding coding) => model.BaselineOf(Sample.Column(coding.Column));

    private string Sized(Variable groups, string level)
    {
        int[] rows = Sample.RowsOf(groups, level);
        return Sample.IsPaired
            ? $"{level} ({rows.Length} scans)"
            : $"{level} ({rows.DistinctBy(row => Sample.SubjectOfRow[row]).Count()} subjects)";
    }

    private string Covariate(Term term) =>
        model.VariablesOf(term) switch
        {
            [{ IsCategorical: true } groups] => $"{groups.Name} ({groups.Levels.Count} levels)",
            [var number] => $"{number.Name} ({Degree(term.Factors[0].Power)})",
            _ => $"the interaction {term}",
        };

    private string EffectOf(IReadOnlyList<Coding> factors) =>
        string.Join(
            " in ",
            factors
                .OrderBy(coding => coding.Level is null)
                .Select(coding =>
                    coding.Level is null ? $"the change per unit of {coding}"
                    : factors.Count == 1 ? $"{coding.Level} minus {BaselineOf(coding)}"
                    : $"the difference ({coding.Level} minus {BaselineOf(coding)})"
                )
        );
}
