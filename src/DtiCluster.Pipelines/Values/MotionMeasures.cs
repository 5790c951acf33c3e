namespace DtiCluster.Pipelines.Values;

/// <summary>The columns of cohort.tsv that tell of motion. They are flagged, and can serve as covariates.</summary>
internal static class MotionMeasures
{
    public const string MeanDisplacement = "mean_fd";
    public const string LargestDisplacement = "max_fd";
    public const string ReplacedSlices = "replaced_slices";

    public static IReadOnlyList<string> All { get; } = [MeanDisplacement, LargestDisplacement, ReplacedSlices];
}
