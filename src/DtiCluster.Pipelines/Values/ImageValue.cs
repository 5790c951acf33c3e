using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// Tensors or a map, with a mask outside which they are zero. Images follow the anatomy: they are resampled into each new
/// space, and can be smoothed and averaged. A later step may go back to an image, so no step changes one in place.
/// </summary>
internal abstract record ImageValue(Grid Grid, Field Values, Field Mask) : GridValue(Grid), IHoldsMemory
{
    public IEnumerable<IDisposable> Memory => [.. Values.Memory, .. Mask.Memory];

    /// <summary>Converts a slice to the domain in which weighted means are taken. The two slices may be the same.</summary>
    /// <returns>The number of voxels whose values had to be raised to have a logarithm.</returns>
    public abstract int ToLinear(Slice values, Slice mask, Slice linear);

    /// <summary>The inverse of <see cref="ToLinear"/>, in place.</summary>
    public abstract void FromLinear(Slice linear, Slice mask);
}
