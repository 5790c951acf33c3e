using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>The voxels of what is registered to.</summary>
/// <param name="Values">Tensors, or one channel of FA in any unit.</param>
/// <param name="Mask">It is not empty.</param>
internal sealed record Reference(Grid Grid, Field Values, Field Mask)
{
    public static Reference Of(TensorField field) => new(field.Grid, field.Values, field.Mask);

    /// <summary>Its levels, for as long as the scope lasts.</summary>
    public Pyramid Levels(FieldScope<Field> scope) =>
        Pyramid.Of(scope, Grid, Values, Mask, Values.Channels == 1 ? Features.FaChannels : Features.TensorChannels)!;
}
