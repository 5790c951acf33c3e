namespace DtiCluster.Numerics;

/// <summary>The side on which the exponential multiplies in a biquaternion Fourier transform.</summary>
public enum TransformSide
{
    /// <summary>The left-sided transform, exp(−μθ) q.</summary>
    Left,

    /// <summary>The right-sided transform, q exp(−μθ).</summary>
    Right,
}
