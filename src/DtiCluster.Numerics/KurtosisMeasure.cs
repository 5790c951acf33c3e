namespace DtiCluster.Numerics;

/// <summary>
/// A dimensionless map of the kurtosis model. The apparent kurtosis along a direction n is K(n) = MD² W(n) / D(n)²,
/// where W is the kurtosis tensor.
/// </summary>
public enum KurtosisMeasure
{
    /// <summary>Mean kurtosis: the average of K over all directions.</summary>
    Mk,

    /// <summary>Axial kurtosis: K along the first eigenvector of the diffusion tensor.</summary>
    Ak,

    /// <summary>Radial kurtosis: the average of K over the directions perpendicular to the first eigenvector.</summary>
    Rk,

    /// <summary>The mean of the kurtosis tensor: the average of W over all directions.</summary>
    Mkt,

    /// <summary>Kurtosis fractional anisotropy, from 0 for an isotropic W to 1.</summary>
    Kfa,
}
