namespace DtiCluster.Numerics;

/// <summary>
/// A map of a tensor field, from its eigenvalues λ1 ≥ λ2 ≥ λ3, clamped at 0, and their unit eigenvectors. The last five
/// have three values per voxel.
/// </summary>
public enum Measure
{
    /// <summary>Fractional anisotropy.</summary>
    Fa,

    /// <summary>Mean diffusivity.</summary>
    Md,

    /// <summary>Axial diffusivity, λ1.</summary>
    Ad,

    /// <summary>Radial diffusivity, (λ2 + λ3) / 2.</summary>
    Rd,

    /// <summary>λ1.</summary>
    L1,

    /// <summary>λ2.</summary>
    L2,

    /// <summary>λ3.</summary>
    L3,

    /// <summary>λ1 + λ2 + λ3.</summary>
    Trace,

    /// <summary>λ1 λ2 + λ2 λ3 + λ3 λ1.</summary>
    I2,

    /// <summary>λ1 λ2 λ3.</summary>
    Det,

    /// <summary>The Frobenius norm.</summary>
    Norm,

    /// <summary>From −1 for a disc to 1 for a needle.</summary>
    Mode,

    /// <summary>Relative anisotropy: the eigenvalues' standard deviation over their mean.</summary>
    Ra,

    /// <summary>The volume ratio, det / MD³.</summary>
    Vr,

    /// <summary>Geodesic anisotropy: the norm of the log tensor's traceless part.</summary>
    Ga,

    /// <summary>Westin's linearity, (λ1 − λ2) / trace.</summary>
    Cl,

    /// <summary>Westin's planarity, 2 (λ2 − λ3) / trace.</summary>
    Cp,

    /// <summary>Westin's sphericity, 3 λ3 / trace.</summary>
    Cs,

    /// <summary>1 less the sphericity.</summary>
    Ca,

    /// <summary>The largest shape measure: 1 linear, 2 planar, 3 spherical.</summary>
    Class,

    /// <summary>The first eigenvector, of either sign.</summary>
    V1,

    /// <summary>The second eigenvector.</summary>
    V2,

    /// <summary>The third eigenvector.</summary>
    V3,

    /// <summary>FA times the absolute values of the first eigenvector.</summary>
    Rgb,

    /// <summary>λ1 times the same.</summary>
    RgbL1,
}
