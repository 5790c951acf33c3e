using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// Tensors in world axes, zero outside their mask. A later step may go back to them, so none changes them in place.
/// </summary>
/// <param name="Values">Six channels: xx xy xz yy yz zz.</param>
internal sealed record TensorField(Grid Grid, Field Values, Field Mask) : GridValue(Grid), IHoldsMemory
{
    public IEnumerable<IDisposable> Memory => [.. Values.Memory, .. Mask.Memory];

    public TensorModel Model { get; init; }

    /// <summary>The size of a typical eigenvalue: the log domain's unit.</summary>
    public float Unit { get; init; } = LogDomain.DiffusionUnit;

    /// <summary>The unit of an eigenvalue to that power, as sidecars state it.</summary>
    public string Units(int power = 1) =>
        Model == TensorModel.Structure ? "arbitrary"
        : power == 1 ? "mm^2/s"
        : $"mm^{2 * power}/s^{power}";
}

/// <summary>What the tensors describe, as the file names have it.</summary>
internal enum TensorModel
{
    /// <summary>Diffusion, in mm²/s.</summary>
    Tensor,
    Structure,
}
