using System.Text.Json.Serialization.Metadata;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Values;

/// <summary>How a value is stored for a later stage. Every member of a worker group makes the same calls.</summary>
internal interface ICacheFormat
{
    /// <param name="stream">Only the lead's is kept.</param>
    void Write(Tiles tiles, Stream stream, object value);

    object Read(Tiles tiles, IStorage storage, string path);

    /// <summary>From the header alone. Null for a value that has no grid of its own.</summary>
    Grid? GridOf(IStorage storage, string path);

    /// <summary>What each member needs while it writes or reads one.</summary>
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

/// <summary>For a small value that every member has whole: a cache that is all header.</summary>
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
