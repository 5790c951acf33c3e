namespace DtiCluster.Numerics;

/// <summary>How often a log-linear tensor fit is reweighted with the squared predicted signal.</summary>
public enum FitMethod
{
    /// <summary>Once, as DIPY's WLS.</summary>
    Wls,

    /// <summary>Never.</summary>
    Ols,

    /// <summary>Three times, as MRtrix3's <c>dwi2tensor -ols -iter 3</c>.</summary>
    Iwls,

    /// <summary>
    /// Ten times, with outlying samples weighed down. With fewer than 15 volumes it is <see cref="Wls"/>.
    /// </summary>
    Robust,
}
