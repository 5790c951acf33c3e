using DtiCluster.Numerics.Registration;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The warnings for a registration that has failed its checks.</summary>
internal static class FitText
{
    /// <param name="subject">What was registered, as the start of a sentence.</param>
    /// <returns>The warning, or null for a good fit.</returns>
    public static string? Warning(FitQuality quality, string subject) =>
        quality.Status switch
        {
            FitStatus.Dissimilar =>
                $"{subject} hardly resembles the reference after registration: their similarity is {quality.Agreement.Similarity:0.00}. "
                    + "Check that both are brains, and check the mask and the gradient table.",
            FitStatus.Turned =>
                $"{subject} fits the reference only upside down or back to front, and was rotated to fit. "
                    + "Check the orientation in its header: if that is wrong, left and right may be swapped too.",
            FitStatus.Mirrored =>
                $"{subject} fits the reference better as a mirror image, but was not mirrored. Check left and right in its header.",
            FitStatus.Scaled =>
                $"{subject} has a brain {quality.Scale:G3} times as long as the reference's. Unless that is expected, check the voxel size and its unit "
                    + "in both headers, and both masks: every setting in mm, such as a smoothing kernel, depends on them.",
            _ => null,
        };
}
