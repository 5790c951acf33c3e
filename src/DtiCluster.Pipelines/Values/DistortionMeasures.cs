namespace DtiCluster.Pipelines.Values;

/// <summary>The columns of cohort.tsv that describe the correction of susceptibility distortion.</summary>
internal static class DistortionMeasures
{
    public const string Method = "distortion_method";
    public const string LargestShift = "distortion_max_mm";
    public const string Agreement = "distortion_agreement";

    /// <summary>The method of a scan that was not corrected.</summary>
    public const string None = "none";
}
