namespace DtiCluster.Numerics.Registration;

/// <summary>What a registration found.</summary>
internal sealed record Match(Deformation Map, FitQuality Quality);

/// <summary>Whether a registration is to be trusted, and if not, why.</summary>
internal enum FitStatus
{
    Ok,
    Dissimilar,
    Turned,
    Mirrored,
}

/// <param name="OfTensors">Whether whole tensors were compared, or only FA.</param>
internal sealed record FitQuality(Pose Pose, Agreement Agreement, bool OfTensors)
{
    // Two people's tensors reach 0.48 or more, and under 0.3 in a wrong pose or with a flipped gradient. FA reaches 0.48 or
    // more against a template, and noise about 0.1.
    public const double LeastOfTensors = 0.35;
    public const double LeastOfFa = 0.3;

    /// <summary>Where nothing fits, the best pose means nothing.</summary>
    public FitStatus Status =>
        !(Agreement.Similarity >= (OfTensors ? LeastOfTensors : LeastOfFa)) ? FitStatus.Dissimilar
        : Pose == Pose.Turned ? FitStatus.Turned
        : Pose == Pose.Mirrored ? FitStatus.Mirrored
        : FitStatus.Ok;
}
