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
    Scaled,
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
    /// Healthy adults' brains differ from their mean by up to about 15% in length. Beyond this factor, a wrong voxel size
    /// is the likelier cause.
    /// </summary>
    public const double MaxScale = 1.5;

    /// <summary>The length of the scan's brain over the reference's, in the direction in which they differ most. 1 unless it was measured.</summary>
    public double Scale { get; set; } = 1;

    /// <summary>
    /// The overall status. A wrong scale takes precedence, because it explains a poor fit. Low similarity comes next, because the
    /// best orientation is meaningless when none fits.
    /// </summary>
    public FitStatus Status =>
        IsImplausible(Scale) ? FitStatus.Scaled
        : !(Agreement.Similarity >= (OfTensors ? MinTensorSimilarity : MinFaSimilarity)) ? FitStatus.Dissimilar
        : Orientation == HeadOrientation.Rotated ? FitStatus.Turned
        : Orientation == HeadOrientation.Mirrored ? FitStatus.Mirrored
        : FitStatus.Ok;

    public static bool IsImplausible(double scale) => scale is > MaxScale or < 1 / MaxScale;
}
