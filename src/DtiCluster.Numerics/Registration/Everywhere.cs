using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>A mask of every voxel. Smoothing within it keeps a constant field constant up to the grid's faces.</summary>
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
