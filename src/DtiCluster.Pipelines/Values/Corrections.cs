namespace DtiCluster.Pipelines.Values;

/// <summary>The artefacts of diffusion-weighted volumes that preprocessing corrects.</summary>
[Flags]
internal enum Corrections
{
    None = 0,
    Noise = 1,
    Ringing = 2,
    Motion = 4,
    Drift = 8,
    Distortion = 16,

    /// <summary>The corrections that interpolate between voxels.</summary>
    Resampling = Motion | Distortion,
}
