using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>The measures of motion in cohort.tsv.</summary>
internal static class MotionQualityRules
{
    public static IReadOnlyList<QualityRule> All { get; } =
    [
        new(
            MotionMeasures.MeanDisplacement,
            "Motion",
            "The mean framewise displacement: how far the head moved from one volume to the next.",
            "mm",
            decimals: 2
        )
        {
            High =
                "Motion within a volume cannot be corrected. Adjust for it with covariates=mean_fd, or leave the scan out with --exclude.",
            MinDistance = 0.5,
            Limit = (0, 2),
        },
        new(
            MotionMeasures.LargestDisplacement,
            "Largest displacement",
            "The largest framewise displacement. In joined runs it may lie between two runs.",
            "mm",
            decimals: 1
        )
        {
            High =
                "The scan's page in the report shows which volume that is. If it is still corrupted after the correction, "
                + "leave it out with \"fit exclude={column}\", or leave the scan out with --exclude.",
            MinDistance = 3,
            Limit = (0, 8),
        },
        new(
            MotionMeasures.ReplacedSlices,
            "Replaced slices",
            "Slices with signal dropout, which were replaced by the prediction from the other volumes."
        )
        {
            High = "Replaced slices add no information, so the tensors there are noisier.",
            MinDistance = 10,
        },
    ];
}
