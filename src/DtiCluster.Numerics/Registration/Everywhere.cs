using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// A mask that includes every voxel. Smoothing within it preserves a constant field up to the boundary of the grid.
/// </summary>
internal sealed class Everywhere : IVolume
{
    private readonly Slice ones;

    public Everywhere(Shape shape)
    {
        Shape = shape;
        ones = new(shape.Width, shape.Height, 1);
        ones[0].Fill(1);
    }

    public Shape Shape { get; }

    public int Channels => 1;

    public Slice this[int z] => ones;
}
