using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>Diffusion tensors in world axes and mm²/s, zero outside their mask.</summary>
internal sealed record MaskedTensors<TField>(Grid Grid, TField Values, TField Mask)
    where TField : class, IVolume
{
    /// <summary>
    /// Resamples the tensors onto another grid, as new fields, and reorients them by the warp's rotation.
    /// </summary>
    /// <param name="displacements">
    /// The displacements from the new grid's points to this grid's, in world axes and mm.
    /// </param>
    public MaskedTensors<TField> Resample(ITiles<TField> tiles, Grid to, TField displacements)
    {
        using var scope = new FieldScope<TField>(tiles);
        TField logs = scope.GatherAll(
            scope.Map(Grid.Shape, 6, (z, slice) => LogDomain.ToLog(Values[z], Mask[z], LogDomain.DiffusionUnit, slice))
        );
        TField oldMask = scope.GatherAll(Mask);
        var transform = new TensorTransform(Grid, to)
        {
            Warp = new(to, scope.GatherAll(displacements), Matrix3.Identity),
        };
        TField mask = tiles.Map(to.Shape, 1, (_, _) => { });
        return new(to, tiles.Map(to.Shape, 6, (z, slice) => transform.Apply(logs, oldMask, z, slice, mask[z])), mask);
    }

    /// <summary>Adds both fields to a scope, which will free them.</summary>
    public MaskedTensors<TField> In(FieldScope<TField> scope) => new(Grid, scope.Keep(Values), scope.Keep(Mask));
}
