using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Volumes;

/// <summary>A whole volume in local memory, initially zero.</summary>
internal sealed class Volume(Shape shape, int channels) : IVolume
{
    private readonly Slice[] slices =
    [
        .. Enumerable.Range(0, shape.Depth).Select(_ => new Slice(shape.Width, shape.Height, channels)),
    ];

    public Shape Shape => shape;

    public int Channels => channels;

    public Slice this[int z] => slices[z];

    public ref float this[int x, int y, int z, int channel = 0] => ref slices[z].Row(channel, y)[x];
}
