using System.Text.Json.Serialization.Metadata;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Values;

/// <summary>How a value is stored for a later stage. Every member of a worker group makes the same calls.</summary>
internal interface ICacheFormat
{
    /// <param name="stream">The destination. Only the lead member's stream is kept.</param>
    void Write(Tiles tiles, Stream stream, object value);

    object Read(Tiles tiles, IStorage storage, string path);

    /// <summary>Reads the grid from the header alone. Returns null for a value that has no grid.</summary>
    Grid? GridOf(IStorage storage, string path);

    /// <summary>The memory that each member needs while it writes or reads a cache.</summary>
    long BytesInFlight(Shape shape);
}

internal abstract class CacheFormat<T> : ICacheFormat
    where T : class
{
    public abstract void Write(Tiles tiles, Stream stream, T value);

    public abstract T Read(Tiles tiles, IStorage storage, string path);

    public virtual Grid? GridOf(IStorage storage, string path) => null;

    public virtual long BytesInFlight(Shape shape) => 0;

    void ICacheFormat.Write(Tiles tiles, Stream stream, object value) => Write(tiles, stream, (T)value);

    object ICacheFormat.Read(Tiles tiles, IStorage storage, string path) => Read(tiles, storage, path);
}

/// <summary>A cache that consists only of its JSON header, for a small value that every member holds in full.</summary>
internal sealed class JsonCache<T>(JsonTypeInfo<T> type) : CacheFormat<T>
    where T : class
{
    public override void Write(Tiles tiles, Stream stream, T value) => CacheFile.WriteHeader(stream, value, type);

    public override T Read(Tiles tiles, IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        return CacheFile.ReadHeader(stream, path, type);
    }
}
