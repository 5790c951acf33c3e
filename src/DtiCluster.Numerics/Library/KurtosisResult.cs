namespace DtiCluster.Numerics;

/// <summary>The result of <see cref="TensorImage.FitKurtosis"/>. It never changes, so threads may share it.</summary>
public sealed class KurtosisResult
{
    private readonly ModelMaps maps;

    internal KurtosisResult(TensorImage tensors, ModelMaps maps)
    {
        Tensors = tensors;
        this.maps = maps;
    }

    /// <summary>The diffusion tensors of the kurtosis model, in mm²/s.</summary>
    public TensorImage Tensors { get; }

    /// <summary>One volume of a kurtosis measure. It is never negative, and is 0 outside the mask.</summary>
    public float[] Map(KurtosisMeasure measure) => maps.Map((int)Require.Defined(measure));

    /// <summary>One volume that is true where the unconstrained estimate was implausible, and had to be changed.</summary>
    public bool[] GetConstrained() => maps.Constrained();
}
