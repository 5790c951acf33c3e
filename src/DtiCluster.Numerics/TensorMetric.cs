namespace DtiCluster.Numerics;

/// <summary>The representation in which a diffusion map measures the distance between two tensors.</summary>
public enum TensorMetric
{
    /// <summary>The tensor components.</summary>
    Euclidean,

    /// <summary>The components of the tensor's matrix logarithm.</summary>
    LogEuclidean,

    /// <summary>The logarithms of the three eigenvalues, which ignore orientation.</summary>
    Shape,
}
