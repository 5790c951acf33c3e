namespace DtiCluster.Numerics;

/// <summary>How a filter's gain falls with r = |f| / cutoff.</summary>
public enum FilterShape
{
    /// <summary>2^(−r²). It is mask-normalised, so the background stays out of the result.</summary>
    Gaussian,

    /// <summary>1 / (1 + r⁸), on the field with zeros outside its mask.</summary>
    Butterworth,

    /// <summary>1 up to the cutoff and 0 beyond, on the field with zeros outside its mask.</summary>
    Ideal,
}

/// <summary>What a filter finds beyond the faces of the volume.</summary>
public enum FilterBoundary
{
    /// <summary>Background, at least 2 / cutoff mm of it.</summary>
    Pad,

    /// <summary>The opposite face.</summary>
    Periodic,
}
