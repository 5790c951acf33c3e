using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>Tensors in world axes. Their means are log-Euclidean.</summary>
/// <param name="Values">Six channels: xx xy xz yy yz zz.</param>
internal sealed record TensorField(Grid Grid, Field Values, Field Mask) : ImageValue(Grid, Values, Mask)
{
    public TensorModel Model { get; init; }

    public override BidsModel BidsModel => Model == TensorModel.Structure ? BidsModel.Structure : base.BidsModel;

    /// <summary>The size of a typical eigenvalue, which is the unit of the log domain.</summary>
    public float Unit { get; init; } = LogDomain.DiffusionUnit;

    /// <summary>The units of an eigenvalue raised to the given power, as sidecars state them.</summary>
    public string Units(int power = 1) => MeasureText.Units(Model, power);

    public override int ToLinear(Slice values, Slice mask, Slice linear) => LogDomain.ToLog(values, mask, Unit, linear);

    public override void FromLinear(Slice linear, Slice mask) => LogDomain.FromLog(linear, mask, Unit, linear);
}

/// <summary>What tensors describe.</summary>
internal enum TensorModel
{
    /// <summary>Diffusion tensors, in mm²/s.</summary>
    Tensor,
    Structure,
}
