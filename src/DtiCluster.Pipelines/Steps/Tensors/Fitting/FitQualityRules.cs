using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>The fit's quality measures in cohort.tsv.</summary>
internal static class FitQualityRules
{
    public static IReadOnlyList<QualityRule> All { get; } =
    [
        new(
            "snr",
            "SNR",
            "The mean fitted signal at b = 0, divided by the noise that is estimated from the fit's residuals.",
            decimals: 1
        )
        {
            Low = "Noise inflates FA and scatters the directions.",
            MinFraction = 0.3,
            DependsOnVoxelSize = true,
            Limit = (5, double.PositiveInfinity),
        },
        new(
            "fit_residual",
            "Residual",
            "The root mean square of the fit's residuals, relative to the signal at b = 0.",
            "%",
            decimals: 1,
            factor: 100
        )
        {
            High = "Look for motion, distortion, noise or a wrong gradient table.",
            MinFraction = 0.4,
            DependsOnVoxelSize = true,
        },
        new(
            "dropout_slices",
            "Dropouts",
            "Slices of single volumes that lost much of their signal, as happens when the head moves."
        )
        {
            Warned = value => value != "0",
        },
        new(
            "gradient_check",
            "Gradients",
            "Whether fibres are more continuous with the gradient table as given than with its axes flipped or swapped."
        )
        {
            Warned = value => value is not ("ok" or "unclear"),
        },
    ];
}
