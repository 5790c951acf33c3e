using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>The sizes in bytes of fields on one grid, from which memory footprints are summed.</summary>
internal readonly struct Bytes(Shape shape)
{
    public const int TensorChannels = 6;

    /// <summary>The size of one channel: a scalar map or a mask.</summary>
    public long Map => Of(1);

    /// <summary>The size of six channels: tensors or their logarithms.</summary>
    public long Tensors => Of(TensorChannels);

    public long MaskedTensors => Tensors + Map;

    public long Of(int channels) => channels * Field.BytesOf(shape, 1);

    /// <summary>The sizes of a halo of <paramref name="reach"/> slices at each end.</summary>
    public Bytes Halo(int reach) => new(shape with { Depth = Math.Min(2 * reach, shape.Depth) });
}
