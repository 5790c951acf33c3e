namespace DtiCluster.Numerics.Registration;

/// <summary>What a registration found.</summary>
internal sealed record Match(Deformation Map, FitQuality Quality);

/// <summary>Why a registration is not to be trusted.</summary>
internal enum Misfit
{
    None,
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
    public Misfit Misfit =>
        !(Agreement.Similarity >= (OfTensors ? LeastOfTensors : LeastOfFa)) ? Misfit.Dissimilar
        : Pose == Pose.Turned ? Misfit.Turned
        : Pose == Pose.Mirrored ? Misfit.Mirrored
        : Misfit.None;
}
