namespace DtiCluster.Numerics;

/// <summary>Where the exponential stands in a biquaternion Fourier transform.</summary>
public enum TransformSide
{
    /// <summary>exp(−μθ) q.</summary>
    Left,

    /// <summary>q exp(−μθ).</summary>
    Right,
}
