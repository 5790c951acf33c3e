using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Volumes;

/// <summary>
/// Tile operations on whole volumes in this process, using the thread pool. All slices are local, so nothing is
/// exchanged.
/// </summary>
internal sealed class LocalTiles : ITiles<Volume>, IBlockRunner
{
    public static LocalTiles Instance { get; } = new();

    public SliceRange Own(int depth) => new(0, depth);

    public Volume Map(Shape shape, int channels, Action<int, Slice> kernel)
    {
        var result = new Volume(shape, channels);
        ForEach(shape.Depth, z => kernel(z, result[z]));
        return result;
    }

    public void ForEach(int depth, Action<int> kernel) => Parallel.For(0, depth, kernel);

    public Volume ExchangeHalos(Volume field, int reach) => field;

    public Volume Gather(Volume field, IEnumerable<int> slices) => field;

    public Volume Transpose(Volume field) =>
        Map(new(field.Shape.Width, field.Shape.Depth, field.Shape.Height), field.Channels, (y, slice) =>
        {
            for (int channel = 0; channel < field.Channels; channel++)
            {
                for (int z = 0; z < slice.Height; z++)
                    field[z].Row(channel, y).CopyTo(slice.Row(channel, z));
            }
        });

    public T[][] Collect<T>(int count, Func<int, T[]> kernel)
        where T : unmanaged
    {
        var parts = new T[count][];
        ForEach(count, block => parts[block] = kernel(block));
        return parts;
    }

    public double[] Sum(int depth, Func<int, double[]> kernel) =>
        Collect(depth, kernel).Aggregate((total, part) => [.. total.Zip(part, (a, b) => a + b)]);

    public void Free(Volume field)
    {
        // The garbage collector frees whole volumes.
    }
}
