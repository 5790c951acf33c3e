using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>An image as registration sees it, on either side.</summary>
/// <param name="Values">Tensors, or one channel of FA in any unit.</param>
/// <param name="Mask">The mask, which is not empty.</param>
internal sealed record Reference(Grid Grid, Field Values, Field Mask)
{
    /// <summary>The number of <see cref="Features"/> that the image can supply.</summary>
    public int Channels => Values.Channels == 1 ? Features.FaChannels : Features.TensorChannels;

    public static Reference Of(ImageValue image) => new(image.Grid, image.Values, image.Mask);

    /// <summary>The image's pyramid, which lasts as long as the scope.</summary>
    /// <param name="otherChannels">The number of features that the other image can supply.</param>
    /// <param name="lesion">Voxels that must not drive the registration.</param>
    public Pyramid Levels(FieldScope<Field> scope, int otherChannels, Field? lesion = null) =>
        Pyramid.Of(scope, Grid, Values, Mask, Math.Min(Channels, otherChannels), lesion)!;
}
