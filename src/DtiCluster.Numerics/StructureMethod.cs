namespace DtiCluster.Numerics;

/// <summary>How structure tensors are computed from the texture of a scalar image.</summary>
public enum StructureMethod
{
    /// <summary>Jung, Frye and Prasad's fit to the variance along thirteen lines through each voxel.</summary>
    Variance,

    /// <summary>The mean outer product of the image gradient, which estimates directions far more accurately.</summary>
    Gradient,
}
