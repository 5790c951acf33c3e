using DtiCluster.Numerics.Registration;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>What a user is told of a registration that is not to be trusted.</summary>
internal static class FitText
{
    /// <param name="subject">What was registered, as the start of a sentence.</param>
    /// <returns>Null for a good fit.</returns>
    public static string? Warning(FitQuality quality, string subject) =>
        quality.Status switch
        {
            FitStatus.Dissimilar =>
                $"{subject} hardly resembles the reference after registration: their similarity is {quality.Agreement.Similarity:0.00}. "
                    + "Check that both are brains, and check the mask and the gradient table.",
            FitStatus.Turned =>
                $"{subject} fits the reference only upside down or back to front, and was turned to fit. "
                    + "Check the orientation in its header: if that is wrong, left and right may be swapped too.",
            FitStatus.Mirrored =>
                $"{subject} fits the reference better as a mirror image, but was not mirrored. Check left and right in its header.",
            _ => null,
        };
}
