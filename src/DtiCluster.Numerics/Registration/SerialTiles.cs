using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Tile operations on whole volumes and the calling thread, for a small problem that is one block of a larger one.
/// </summary>
internal sealed class SerialTiles : ITiles<IVolume>
{
    public static SerialTiles Instance { get; } = new();

    public SliceRange Own(int depth) => new(0, depth);

    public IVolume Map(Shape shape, int channels, Action<int, Slice> kernel)
    {
        var result = new Volume(shape, channels);
        ForEach(shape.Depth, z => kernel(z, result[z]));
        return result;
    }

    public void ForEach(int depth, Action<int> kernel)
    {
        for (int z = 0; z < depth; z++)
            kernel(z);
    }

    public IVolume ExchangeHalos(IVolume field, int reach) => field;

    public IVolume Gather(IVolume field, IEnumerable<int> slices) => field;

    public IVolume Transpose(IVolume field) => throw new NotSupportedException("Registration transposes nothing.");

    public double[] Sum(int depth, Func<int, double[]> kernel)
    {
        double[] total = kernel(0);
        for (int z = 1; z < depth; z++)
            TensorPrimitives.Add(total, kernel(z), total);
        return total;
    }

    public void Free(IVolume field)
    {
        // The garbage collector frees whole volumes.
    }
}
