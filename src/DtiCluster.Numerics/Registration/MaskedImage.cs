using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>Diffusion tensors in world axes and mm²/s, or one channel of FA. Both are zero outside the mask.</summary>
internal sealed record MaskedImage<TField>(Grid Grid, TField Values, TField Mask)
    where TField : class, IVolume
{
    public bool IsTensors => Values.Channels > 1;

    /// <summary>Converts a slice to the domain in which it is averaged: tensors to logarithms, and FA as it is.</summary>
    public void ToLinear(Slice values, Slice mask, Slice linear)
    {
        if (IsTensors)
            LogDomain.ToLog(values, mask, LogDomain.DiffusionUnit, linear);
        else
        {
            values.All.CopyTo(linear.All);
            Masks.Clear(linear, mask);
        }
    }

    /// <summary>Resamples the image onto another grid, as new fields, and reorients tensors by the warp's rotation.</summary>
    /// <param name="displacements">The displacements from the new grid's points to this grid's, in world axes and mm.</param>
    public MaskedImage<TField> Resample(ITiles<TField> tiles, Grid to, TField displacements)
    {
        using var scope = new FieldScope<TField>(tiles);
        TField logs = scope.GatherAll(
            scope.Map(Grid.Shape, Values.Channels, (z, slice) => ToLinear(Values[z], Mask[z], slice))
        );
        TField oldMask = scope.GatherAll(Mask);
        var transform = new TensorTransform(Grid, to)
        {
            Warp = new(to, scope.GatherAll(displacements), Matrix3.Identity),
        };
        TField mask = tiles.Map(to.Shape, 1, (_, _) => { });
        return new(
            to,
            tiles.Map(to.Shape, Values.Channels, (z, slice) => transform.Apply(logs, oldMask, z, slice, mask[z])),
            mask
        );
    }

    /// <summary>Adds both fields to a scope, which will free them.</summary>
    public MaskedImage<TField> In(FieldScope<TField> scope) => new(Grid, scope.Keep(Values), scope.Keep(Mask));
}
