namespace DtiCluster.Numerics;

/// <summary>How tensors are made from the texture of a scalar image.</summary>
public enum StructureMethod
{
    /// <summary>Jung, Frye and Prasad's fit to the variance along thirteen lines through each voxel.</summary>
    Variance,

    /// <summary>From the mean outer product of the image's gradient. It finds directions far more exactly.</summary>
    Gradient,
}
