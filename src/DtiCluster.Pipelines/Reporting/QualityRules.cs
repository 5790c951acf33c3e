using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The quality measures of cohort.tsv.</summary>
internal static class QualityRules
{
    public static readonly QualityRule[] Diffusion =
    [
        new(
            new(
                "mask_ml",
                "Mask",
                "ml",
                1,
                0,
                "The volume that was processed. An adult's brain has about 1,000 to 1,700 ml."
            )
        )
        {
            Low = "The mask may miss part of the brain, or the scan may not cover it.",
            High = "The mask may take in the scalp or the neck.",
            LeastFraction = 0.25,
        },
        new(
            new(
                "snr",
                "SNR",
                "",
                1,
                1,
                "The mean fitted signal at b = 0 over the noise, which is estimated from the fit's residuals."
            )
        )
        {
            Low = "Noise inflates FA and scatters the directions.",
            LeastFraction = 0.3,
            DependsOnVoxelSize = true,
            Limit = (5, double.PositiveInfinity),
        },
        new(
            new(
                "fit_residual",
                "Residual",
                "%",
                100,
                1,
                "How far the measurements lie from the fit: their root mean square, over the signal at b = 0."
            )
        )
        {
            High = "Look for motion, distortion, noise or a wrong gradient table.",
            LeastFraction = 0.4,
            DependsOnVoxelSize = true,
        },
        new(
            new(
                "dropout_slices",
                "Dropouts",
                "",
                1,
                0,
                "Slices of single volumes that lost much of their signal, as happens when the head moves."
            )
        )
        {
            Warned = value => value != "0",
        },
        new(
            new(
                MotionMeasures.MeanDisplacement,
                "Motion",
                "mm",
                1,
                2,
                "The mean framewise displacement: how far the head moved from one volume to the next."
            )
        )
        {
            High =
                "Motion within a volume cannot be undone. Allow for it with covariates=mean_fd, or leave the scan out.",
            LeastDistance = 0.5,
            Limit = (0, 2),
        },
        new(
            new(
                MotionMeasures.LargestDisplacement,
                "Largest move",
                "mm",
                1,
                1,
                "The largest framewise displacement. Joined runs may have theirs at the joint."
            )
        )
        {
            High =
                "Its page in the report shows which volume that is. If that is still spoilt after the correction, "
                + "take it out of the scan and its tables, or leave the scan out.",
            LeastDistance = 3,
            Limit = (0, 8),
        },
        new(
            new(
                MotionMeasures.ReplacedSlices,
                "Replaced",
                "",
                1,
                0,
                "Slices that had lost their signal, and were replaced by what the other volumes predict."
            )
        )
        {
            High = "Replaced slices add no information, so the tensors there are noisier.",
            LeastDistance = 10,
        },
        new(
            new(
                "negative_share",
                "Negative",
                "%",
                100,
                1,
                "Voxels whose tensor has a negative eigenvalue, which diffusion cannot give."
            )
        )
        {
            High = "Noise or artefacts outweigh the diffusion signal in those voxels.",
            LeastDistance = 0.03,
            DependsOnVoxelSize = true,
            Limit = (0, 0.2),
        },
        new(
            new(
                "gradient_check",
                "Gradients",
                "",
                1,
                0,
                "Whether fibres run on more smoothly with the gradient table as given than with its axes flipped or swapped."
            )
        )
        {
            Warned = value => value is not ("ok" or "unclear"),
        },
        new(new("fa_mean", "FA", "", 1, 3, "The mean fractional anisotropy in the mask."))
        {
            Low = "Check the mask and the gradient table.",
            High = "Noise or motion can raise it.",
            DependsOnVoxelSize = true,
            LeastFraction = 0.2,
        },
        new(
            new(
                "md_mean",
                "MD",
                "µm²/ms",
                1000,
                2,
                "The mean diffusivity in the mask. 1 µm²/ms is 0.001 mm²/s. It falls as the b-value rises."
            )
        )
        {
            Low = "Check the b-values.",
            High = "Check the b-values and the mask.",
            LeastFraction = 0.2,
        },
        new(
            new(
                "registration",
                "Registration",
                "",
                1,
                0,
                "Whether the scan fits the reference, or is dissimilar, turned over or mirrored."
            )
        )
        {
            Warned = value => value != "ok",
        },
        new(
            new(
                "registration_similarity",
                "Similarity",
                "",
                1,
                2,
                "The correlation of the registered scan's anisotropy with the reference's."
            )
        )
        {
            Low = "Look at the registered FA under the reference's edges.",
            LeastFraction = 0.2,
        },
    ];

    /// <summary>For the same columns, where they describe structure tensors.</summary>
    public static readonly QualityRule[] Structure =
    [
        Diffusion[0],
        new(
            new(
                "fa_mean",
                "Anisotropy",
                "",
                1,
                3,
                "The structure tensors' mean FA: how directed the image's texture is."
            )
        ),
        new(
            new(
                "md_mean",
                "Texture",
                "",
                1,
                2,
                "The structure tensors' mean eigenvalue, in the scaled image's units. It is no diffusivity."
            )
        ),
    ];
}
