namespace DtiCluster.Pipelines.Values;

/// <summary>The motion columns of cohort.tsv. They can be flagged, and can be used as covariates.</summary>
internal static class MotionMeasures
{
    public const string MeanDisplacement = "mean_fd";
    public const string LargestDisplacement = "max_fd";
    public const string ReplacedSlices = "replaced_slices";

    public static IReadOnlyList<string> All { get; } = [MeanDisplacement, LargestDisplacement, ReplacedSlices];
}
