using DtiCluster.Numerics.Resampling;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Values;

/// <summary>The mapping from the current space to a new one, through which every current image is resampled.</summary>
/// <param name="Geometry">The mapping. Each image replaces its source grid and its unit with its own.</param>
/// <param name="EmptyResultFix">The advice to give if no voxel of an image reaches the new grid.</param>
internal sealed record SpatialTransform(TensorTransform Geometry, string EmptyResultFix) : IHoldsMemory
{
    /// <summary>The warp's displacements, if they are a field of this task. Every member has all their slices.</summary>
    public Field? Displacements { get; init; }

    public IEnumerable<IDisposable> Memory => Displacements?.Memory ?? [];
}
