using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>
/// A scalar map, stored so that any run of rows can be read by itself: its shape, then every voxel as a float.
/// </summary>
internal sealed class MapCache : CacheFormat<Field>
{
    /// <summary>Fills the slice with as many rows of slice z as it has, from that row on.</summary>
    public static void Read(IStorage storage, string path, int z, int firstRow, Slice rows)
    {
        using Stream stream = storage.OpenRead(path);
        Shape shape = ReadShape(stream, path);
        stream.Position += sizeof(float) * ((long)z * shape.SliceVoxels + firstRow * shape.Width);
        stream.ReadExactly(MemoryMarshal.AsBytes(rows[0]));
    }

    public override void Write(Tiles tiles, Stream stream, Field value)
    {
        Shape shape = value.Shape;
        CacheFile.WriteHeader(stream, [shape.Width, shape.Height, shape.Depth], CacheJson.Default.Shape);
        float[][] slices = new float[shape.Depth][];
        tiles.ForEach(shape.Depth, z => slices[z] = value[z][0].ToArray());
        tiles.Complete(slices, everywhere: false);
        foreach (float[] slice in slices)
            stream.Write(MemoryMarshal.AsBytes(slice.AsSpan()));
    }

    public override Field Read(Tiles tiles, IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        return tiles.Map(ReadShape(stream, path), 1, (z, slice) => Read(storage, path, z, 0, slice));
    }

    public override long BytesInFlight(Shape shape) => new Bytes(shape).Map;

    private static Shape ReadShape(Stream stream, string path) =>
        CacheFile.ReadHeader(stream, path, CacheJson.Default.Shape) is [var width, var height, var depth]
        && stream.Length - stream.Position == sizeof(float) * (long)width * height * depth
            ? new(width, height, depth)
            : throw CacheFile.Damaged(path);
}
