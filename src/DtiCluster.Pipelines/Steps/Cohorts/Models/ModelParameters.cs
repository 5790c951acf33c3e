using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

internal enum ErrorVariance
{
    Equal,
    Unequal,
}

/// <summary>The parameters that state a linear model, in every step that fits one.</summary>
internal static class ModelParameters
{
    public static readonly Parameter<string> By = Column(
        "by",
        "The column to test, from participants.tsv or the manifest, or session. "
            + "Its values are groups, unless they are more than two numbers, which give a slope."
    );

    public static readonly Parameter<string> Baseline = new(
        "baseline",
        "the name of a group",
        null,
        "The reference group, which is subtracted. By default the first in sorted order.",
        text => text
    );

    public static readonly Parameter<string[]> Covariates = new(
        "covariates",
        "the names of columns, with commas between them",
        null,
        "The columns to adjust for: numbers as they are, and text as groups. "
            + "After motion, mean_fd, max_fd and replaced_slices can be named too.",
        text =>
            text.Split(',', StringSplitOptions.TrimEntries) is var names && !names.Contains("")
                ? [.. names.Distinct(StringComparer.OrdinalIgnoreCase)]
                : throw new FormatException()
    );

    public static readonly Parameter<string> Formula = new(
        "formula",
        "columns joined by +, : and *",
        null,
        "The model in R's notation, in place of by and covariates: group*age+sex. age^2 is the centred square.",
        text => text
    );

    public static readonly Parameter<string> Test = new(
        "test",
        "terms or contrasts, with commas between them",
        null,
        "What to test: group, group:age or site[c]-site[b]. By default the first term.",
        text => text
    );

    public static readonly Parameter<bool> Paired = Parameter.Flag(
        "paired",
        false,
        "Test a change within subjects, as between sessions. Each subject then has an intercept."
    );

    public static readonly Parameter<string> Repeated = Column(
        "repeated",
        "Scans that share a value in this column, such as subject, are correlated. Visits are then not averaged."
    );

    public static readonly Parameter<ErrorVariance> Variance = Parameter.Choice<ErrorVariance>(
        "variance",
        "With unequal, each subject may have its own variance. By default equal, unless repeated= is given."
    ) with
    {
        Default = null,
    };

    public static readonly Parameter<string> Harmonise = Column(
        "harmonise",
        "Remove the differences between the sites in this column by ComBat, preserving the model's terms."
    );

    public static readonly Parameter<string> Estimates = Parameter.File(
        "estimates",
        "Apply the ComBat estimates that an earlier run saved, instead of estimating them."
    );

    public static IReadOnlyList<Parameter> All { get; } =
    [By, Baseline, Covariates, Formula, Test, Paired, Repeated, Variance, Harmonise, Estimates];

    private static Parameter<string> Column(string name, string help) =>
        new(name, "the name of a column", null, help, text => text);
}
