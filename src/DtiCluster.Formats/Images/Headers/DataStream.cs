using System.IO.Compression;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>The one place where compressed input is opened.</summary>
internal static class DataStream
{
    public const string CopyAgain = "Copy, download or convert it again.";

    public static Codec Sniff(IStorage storage, string path) =>
        Start(storage, path, Codec.None, 2) is [0x1F, 0x8B] ? Codec.Gzip : Codec.None;

    /// <summary>Reads up to <paramref name="count"/> bytes from the start of the decompressed file.</summary>
    public static byte[] Start(IStorage storage, string path, Codec codec, int count)
    {
        using Stream stream = Open(storage, path, codec);
        var start = new byte[count];
        int read = stream.ReadAtLeast(start, count, throwOnEndOfStream: false);
        return read < count && codec == Codec.Gzip ? Start(storage, path, Codec.PaddedGzip, count) : start[..read];
    }

    /// <summary>
    /// Opens a decompressing stream, whose checksums are verified when it is read to its end. GZipStream reports
    /// truncation only with the runtime option UseStrictValidation, which Directory.Build.props sets.
    /// </summary>
    public static Stream Open(IStorage storage, string path, Codec codec, long start = 0)
    {
        Stream file = InputFile.Open(storage, path);
        file.Position = start;
        return codec switch
        {
            Codec.Gzip => new GZipStream(new BufferedStream(file, 1 << 16), CompressionMode.Decompress),
            Codec.PaddedGzip => new PaddedGzipStream(file),
            Codec.Bzip2 => new Bzip2Stream(file),
            _ => file,
        };
    }

    /// <summary>
    /// Runs a function that reads such a stream, and reports corrupt or truncated data as an error in the file.
    /// </summary>
    public static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            throw new InputException(path, "its compressed data are truncated or corrupt", CopyAgain);
        }
        catch (EndOfStreamException)
        {
            throw new InputException(
                path,
                "it is truncated: it ends before the last voxel that its header declares",
                CopyAgain
            );
        }
    }
}
