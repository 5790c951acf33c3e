using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>The parameters that state a linear model, in every step that fits one.</summary>
internal static class ModelParameters
{
    public static readonly Parameter<string> By = new(
        "by",
        "the name of a column",
        null,
        "What is tested: a column of participants.tsv or the manifest, or session. "
            + "Its values are groups, unless they are more than two numbers, which give a slope.",
        text => text
    );

    public static readonly Parameter<string> Baseline = new(
        "baseline",
        "the name of a group",
        null,
        "The group that is subtracted. By default the first in sorted order.",
        text => text
    );

    public static readonly Parameter<string[]> Covariates = new(
        "covariates",
        "the names of columns, with commas between them",
        null,
        "What the model allows for: numbers as they are, and text as groups. "
            + "After motion, mean_fd, max_fd and replaced_slices can be named too.",
        text =>
            text.Split(',', StringSplitOptions.TrimEntries) is var names && !names.Contains("")
                ? [.. names.Distinct(StringComparer.OrdinalIgnoreCase)]
                : throw new FormatException()
    );

    public static readonly Parameter<bool> Paired = Parameter.Flag(
        "paired",
        false,
        "Whether by varies within subjects, as sessions do. Each subject then has an intercept."
    );

    /// <summary>The measures of motion that a model names.</summary>
    public static string[] MeasuresIn(StepCall call) =>
        [
            .. MotionMeasures
                .All.Intersect([call.Optional(By), .. call.Get(Covariates, [])], StringComparer.OrdinalIgnoreCase)
                .OfType<string>(),
        ];
}
