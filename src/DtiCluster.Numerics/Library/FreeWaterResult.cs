namespace DtiCluster.Numerics;

/// <summary>The result of <see cref="TensorImage.FitFreeWater"/>. It never changes, so threads may share it.</summary>
public sealed class FreeWaterResult
{
    private readonly ModelMaps maps;

    internal FreeWaterResult(TensorImage tensors, ModelMaps maps)
    {
        Tensors = tensors;
        this.maps = maps;
    }

    /// <summary>The diffusion tensors of the tissue, in mm²/s.</summary>
    public TensorImage Tensors { get; }

    /// <summary>One volume with the fraction of the b = 0 signal that is free water. It is 0 outside the mask.</summary>
    public float[] Fraction() => maps.Map(0);

    /// <summary>
    /// One volume that is true where the tissue's tensor was regularised, because the fraction is above 0.7 or the
    /// tensor was implausible.
    /// </summary>
    public bool[] GetConstrained() => maps.Constrained();
}
