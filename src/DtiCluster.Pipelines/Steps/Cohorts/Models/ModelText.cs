using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>A model in words, for the methods, the report and the sidecars.</summary>
internal static class ModelText
{
    /// <summary>"between control (12 subjects) and patient (12 subjects), allowing for age and sex".</summary>
    public static string Describe(StudyModel model)
    {
        Sample sample = model.Sample;
        string unit = sample.IsPaired ? "scans" : "subjects";
        string[] groups = [.. model.Groups.Select(group => $"{group} ({model.RowsOf(group).Length} {unit})")];
        string tested = model.IsSlope
            ? $"a linear relation with {sample.By.Name}"
            : $"a difference by {sample.By.Name} between {Join(groups)}";
        string subjects =
            sample.IsPaired ? $" within {sample.Subjects.Count} subjects, each with its own intercept"
            : model.IsSlope ? $" in {sample.Subjects.Count} subjects"
            : "";
        string[] covariates =
        [
            .. model.Covariates.Select(covariate =>
                $"{covariate.Name} ({(covariate.IsNumeric ? "linear" : $"{covariate.Levels.Count} levels")})"
            ),
        ];
        string averaged = sample.Rows.Any(row => row.Length > 1) ? ", with repeated scans averaged" : "";
        return $"{tested}{subjects}{(covariates.Length > 0 ? $", allowing for {Join(covariates)}" : "")}{averaged}";
    }

    /// <summary>"patient minus control".</summary>
    public static string Effect(StudyModel model) =>
        model.IsSlope
            ? $"the change per unit of {model.Sample.By.Name}"
            : Join([.. model.Compared.Select(group => $"{group} minus {model.Baseline}")]);

    /// <summary>What an effect of that sign means: "is lower in patient than in control".</summary>
    public static string Direction(StudyModel model, bool positive) =>
        model.IsSlope
            ? $"{(positive ? "rises" : "falls")} with {model.Sample.By.Name}"
            : $"is {(positive ? "higher" : "lower")} in {model.Compared[0]} than in {model.Baseline}";

    public static JsonObject Details(StudyModel model)
    {
        var details = new JsonObject { ["Column"] = model.Sample.By.Name };
        if (!model.IsSlope)
        {
            details["Groups"] = new JsonObject(
                model.Groups.Select(group => KeyValuePair.Create<string, JsonNode?>(group, model.RowsOf(group).Length))
            );
            details["Baseline"] = model.Baseline;
        }

        details["Covariates"] = JsonOutput.Strings(model.Covariates.Select(covariate => covariate.Name));
        details["Paired"] = model.Sample.IsPaired;
        details["DegreesOfFreedom"] = model.Design.DegreesOfFreedom;
        return details;
    }

    public static string Join(IReadOnlyList<string> words) =>
        words.Count > 1 ? $"{string.Join(", ", words.SkipLast(1))} and {words[^1]}" : string.Concat(words);
}
