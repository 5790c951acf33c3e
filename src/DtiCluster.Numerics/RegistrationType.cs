namespace DtiCluster.Numerics;

/// <summary>The kind of transform that a registration estimates.</summary>
public enum RegistrationType
{
    /// <summary>An affine transform followed by a smooth warp that does not fold.</summary>
    Nonlinear,

    /// <summary>Rotation, translation, scaling and shear.</summary>
    Affine,

    /// <summary>Rotation and translation, for two scans of the same head.</summary>
    Rigid,
}
