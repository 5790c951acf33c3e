using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// The file format of a value that one stage passes to later ones: a signature, the format version, a length-prefixed
/// JSON header, and any data.
/// </summary>
internal static class CacheFile
{
    public const int CurrentFormat = 1;

    private const int FormatAt = 8;
    private const int LengthAt = 12;
    private const int HeaderAt = 16;

    private static ReadOnlySpan<byte> Signature => "DTICACHE"u8;

    /// <summary>Relative to the output folder.</summary>
    /// <param name="owner">A scan's source, or null for the cohort.</param>
    public static string PathOf(string? owner, string name) =>
        owner is null
            ? Path.Combine(IResultStore.Hidden, "group-cache", name)
            : Path.Combine(IResultStore.Hidden, "cache", owner, name);

    /// <summary>The source of the scan that a cache belongs to, or null if it belongs to the cohort.</summary>
    public static string? OwnerOf(string path) =>
        path == PathOf(null, Path.GetFileName(path)) ? null : Path.GetFileName(StoragePath.Parent(path));

    public static void WriteHeader<T>(Stream stream, T header, JsonTypeInfo<T> type)
    {
        byte[] bytes =
        [
            .. Signature,
            .. new byte[HeaderAt - FormatAt],
            .. JsonSerializer.SerializeToUtf8Bytes(header, type),
        ];
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(FormatAt), CurrentFormat);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(LengthAt), bytes.Length - HeaderAt);
        stream.Write(bytes);
    }

    /// <summary>Reads the header, and leaves the stream at the start of the data.</summary>
    public static T ReadHeader<T>(Stream stream, string path, JsonTypeInfo<T> type)
    {
        Span<byte> start = stackalloc byte[HeaderAt];
        if (stream.ReadAtLeast(start, HeaderAt, throwOnEndOfStream: false) < HeaderAt || !start.StartsWith(Signature))
            throw Damaged(path);
        if (BinaryPrimitives.ReadInt32LittleEndian(start[FormatAt..]) is > CurrentFormat and var format)
            throw Product.FromNewerVersion(path, format, "Use that version, or choose another output folder.");
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(start[LengthAt..]);
        byte[] json = length <= stream.Length - HeaderAt ? new byte[length] : throw Damaged(path);
        stream.ReadExactly(json);
        try
        {
            return JsonSerializer.Deserialize(json, type) ?? throw Damaged(path);
        }
        catch (JsonException)
        {
            throw Damaged(path);
        }
    }

    public static InputException Damaged(string path) =>
        new(path, "this cache is damaged", "Delete it and run again, which redoes its scan.");
}

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(ImageCache.Header))]
internal sealed partial class CacheJson : JsonSerializerContext;
