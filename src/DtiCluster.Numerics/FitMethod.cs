namespace DtiCluster.Numerics;

/// <summary>
/// The estimator of a log-linear tensor fit. The weighted methods use the squared predicted signal as weights.
/// </summary>
public enum FitMethod
{
    /// <summary>Weighted least squares with one reweighting, like DIPY's WLS.</summary>
    Wls,

    /// <summary>Ordinary least squares.</summary>
    Ols,

    /// <summary>
    /// Iteratively weighted least squares with three reweightings, like MRtrix3's <c>dwi2tensor -ols -iter 3</c>.
    /// </summary>
    Iwls,

    /// <summary>
    /// A robust fit with ten reweightings that downweight outliers. With fewer than 15 volumes it falls back to
    /// <see cref="Wls"/>.
    /// </summary>
    Robust,
}
