namespace DtiCluster.Numerics;

/// <summary>
/// A map derived from a tensor's eigenvalues λ1 ≥ λ2 ≥ λ3, clamped at 0, and their unit eigenvectors. The last five
/// members have three values per voxel.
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

    /// <summary>The largest eigenvalue, λ1.</summary>
    L1,

    /// <summary>The middle eigenvalue, λ2.</summary>
    L2,

    /// <summary>The smallest eigenvalue, λ3.</summary>
    L3,

    /// <summary>The trace, λ1 + λ2 + λ3.</summary>
    Trace,

    /// <summary>The second invariant, λ1 λ2 + λ2 λ3 + λ3 λ1.</summary>
    I2,

    /// <summary>The determinant, λ1 λ2 λ3.</summary>
    Det,

    /// <summary>The Frobenius norm.</summary>
    Norm,

    /// <summary>The mode of anisotropy, from −1 (planar) to 1 (linear).</summary>
    Mode,

    /// <summary>Relative anisotropy: the standard deviation of the eigenvalues divided by their mean.</summary>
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

    /// <summary>Westin's anisotropy, 1 minus the sphericity.</summary>
    Ca,

    /// <summary>The largest shape measure: 1 linear, 2 planar, 3 spherical.</summary>
    Class,

    /// <summary>The principal eigenvector. Its sign is arbitrary.</summary>
    V1,

    /// <summary>The second eigenvector.</summary>
    V2,

    /// <summary>The third eigenvector.</summary>
    V3,

    /// <summary>Colour FA: FA times the absolute components of the principal eigenvector.</summary>
    Rgb,

    /// <summary>λ1 times the absolute components of the principal eigenvector.</summary>
    RgbL1,
}
