namespace DtiCluster.Numerics;

/// <summary>How a filter's gain falls with r = |f| / cutoff.</summary>
public enum FilterShape
{
    /// <summary>
    /// The gain 2^(−r²). The filter is mask-normalised, so the background does not affect the result.
    /// </summary>
    Gaussian,

    /// <summary>The gain 1 / (1 + r⁸), applied to the field with zeros outside its mask.</summary>
    Butterworth,

    /// <summary>
    /// A gain of 1 up to the cutoff and 0 above it, applied to the field with zeros outside its mask.
    /// </summary>
    Ideal,
}

/// <summary>How a filter extends the volume beyond its boundary.</summary>
public enum FilterBoundary
{
    /// <summary>The volume is padded with at least 2 / cutoff mm of background.</summary>
    Pad,

    /// <summary>The volume wraps around to the opposite side.</summary>
    Periodic,
}
