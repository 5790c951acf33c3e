using System.Text.Json.Serialization;

namespace DtiCluster.Numerics.Registration;

/// <summary>The result of a registration: the deformation and the quality of the fit.</summary>
internal sealed record Match(Deformation Map, FitQuality Quality);

/// <summary>
/// Whether a registration succeeded, and if not, why. The names appear in the quality table, and must not change.
/// </summary>
internal enum FitStatus
{
    Ok,
    Dissimilar,
    Turned,
    Mirrored,
}

/// <param name="OfTensors">Whether whole tensors were compared, or only FA.</param>
internal sealed record FitQuality(
    [property: JsonPropertyName("Pose")] HeadOrientation Orientation,
    Agreement Agreement,
    bool OfTensors
)
{
    // The smallest acceptable similarities. Tensors of two subjects reach at least 0.48, but under 0.3 when misoriented
    // or with a flipped gradient axis. FA reaches at least 0.48 against a template, and noise about 0.1.
    public const double MinTensorSimilarity = 0.35;
    public const double MinFaSimilarity = 0.3;

    /// <summary>
    /// The overall status. Low similarity takes precedence, because the best orientation is meaningless when none fits.
    /// </summary>
    public FitStatus Status =>
        !(Agreement.Similarity >= (OfTensors ? MinTensorSimilarity : MinFaSimilarity)) ? FitStatus.Dissimilar
        : Orientation == HeadOrientation.Rotated ? FitStatus.Turned
        : Orientation == HeadOrientation.Mirrored ? FitStatus.Mirrored
        : FitStatus.Ok;
}
