namespace DtiCluster.Numerics;

/// <summary>What a diffusion map measures the distance between two tensors on.</summary>
public enum TensorMetric
{
    /// <summary>The tensors themselves.</summary>
    Euclidean,

    /// <summary>Their logarithms.</summary>
    LogEuclidean,

    /// <summary>The three log eigenvalues, whatever the orientation.</summary>
    Shape,
}
