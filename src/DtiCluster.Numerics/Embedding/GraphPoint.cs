using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// A vertex of the diffusion map's graph: six coordinates, the mean diffusivity, and the number of voxels that it
/// represents.
/// </summary>
[InlineArray(8)]
internal struct GraphPoint
{
    public const int Dimensions = 6;
    public const int DiffusivityIndex = 6;
    public const int WeightIndex = 7;

    private float first;

    public readonly float Diffusivity => this[DiffusivityIndex];

    public readonly float Weight => this[WeightIndex];

    /// <summary>All eight numbers, for arithmetic on whole points.</summary>
    public readonly Vector256<float> Numbers => Unsafe.BitCast<GraphPoint, Vector256<float>>(this);

    public static GraphPoint Of(Vector256<float> numbers, float weight) =>
        Unsafe.BitCast<Vector256<float>, GraphPoint>(numbers.WithElement(WeightIndex, weight));

    /// <summary>The offset of this point from an origin, in the six coordinates only.</summary>
    public readonly Vector256<float> From(Vector256<float> origin) =>
        (Numbers - origin) * Vector256.Create(1f, 1, 1, 1, 1, 1, 0, 0);
}
