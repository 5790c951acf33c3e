using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The quality measures of cohort.tsv: those of every scan's first image, and those that the steps declare.</summary>
internal static class QualityRules
{
    private static readonly QualityRule Mask = new(
        "mask_ml",
        "Mask",
        "The volume that was processed. An adult's brain has about 1,000 to 1,700 ml.",
        "ml"
    )
    {
        Low =
            "The mask may miss part of the brain, the scan may not cover it, or its header may have the wrong voxel size.",
        High = "The mask may include the scalp or the neck, or the header may have the wrong voxel size.",
        MinFraction = 0.25,
    };

    public static QualityRule[] Diffusion =>
        [
            Mask,
            .. StepCatalogue.All.SelectMany(step => step.QualityRules),
            new(
                "negative_share",
                "Negative eigenvalues",
                "The voxels whose tensor has a negative eigenvalue, which diffusion cannot produce.",
                "%",
                decimals: 1,
                factor: 100
            )
            {
                High = "Noise or artefacts outweigh the diffusion signal in those voxels.",
                MinDistance = 0.03,
                DependsOnVoxelSize = true,
                Limit = (0, 0.2),
            },
            new("fa_mean", "FA", "The mean fractional anisotropy in the mask.", decimals: 3)
            {
                Low = "Check the mask and the gradient table.",
                High = "Noise or motion can raise it.",
                DependsOnVoxelSize = true,
                MinFraction = 0.2,
            },
            new(
                "md_mean",
                "MD",
                "The mean diffusivity in the mask. 1 µm²/ms is 0.001 mm²/s. It falls as the b-value rises.",
                "µm²/ms",
                decimals: 2,
                factor: 1000
            )
            {
                Low = "Check the b-values.",
                High = "Check the b-values and the mask.",
                MinFraction = 0.2,
            },
        ];

    /// <summary>The rules for the same columns where they describe structure tensors.</summary>
    public static QualityRule[] Structure =>
        [
            Mask,
            new(
                "fa_mean",
                "Anisotropy",
                "The structure tensors' mean FA, which measures how directional the image's texture is.",
                decimals: 3
            ),
            new(
                "md_mean",
                "Texture",
                "The structure tensors' mean eigenvalue, in the units of the scaled image. It is not a diffusivity.",
                decimals: 2
            ),
        ];
}
