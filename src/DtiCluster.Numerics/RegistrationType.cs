namespace DtiCluster.Numerics;

/// <summary>How freely a registration may move a scan.</summary>
public enum RegistrationType
{
    /// <summary>An affine map, and then a smooth warp that does not fold.</summary>
    Nonlinear,

    /// <summary>Rotation, shift, scaling and shear.</summary>
    Affine,

    /// <summary>Rotation and shift, for two scans of one head.</summary>
    Rigid,
}
