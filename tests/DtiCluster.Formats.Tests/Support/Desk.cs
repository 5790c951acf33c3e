using System.IO.Compression;
using System.Text;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Formats.Tests.Support;

/// <summary>
/// The base of tests that have their own folder, with helpers to write files there and read them as a job would.
/// </summary>
public abstract class Desk : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static byte[] Gzip(byte[] plain)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(plain);
        return packed.ToArray();
    }

    protected static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>Asserts that reading fails with a message that names the file and contains the given words.</summary>
    protected static void AssertRefused(Func<object?> read, string file, params string[] words)
    {
        string message = Assert.Throws<InputException>(read).Message;
        Assert.All(words.Prepend(file), word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    /// <summary>Writes a file, compressed if its name ends in .gz.</summary>
    protected string Put(string name, byte[] content) =>
        PutAsIs(name, name.EndsWith(".gz", StringComparison.Ordinal) ? Gzip(content) : content);

    protected string Put(string name, string text) => Put(name, Bytes(text));

    protected string PutAsIs(string name, byte[] content)
    {
        File.WriteAllBytes(Folder[name], content);
        return Folder[name];
    }

    private protected Image Open(string name) => Image.Open(LocalStorage.Instance, Folder[name]);

    private protected Cohort Discover(string name, DiscoveryOptions? options = null) =>
        Cohort.Discover(LocalStorage.Instance, Folder[name], options ?? new());

    private protected ScanInput Input(string name, string? tensorFormat = null, DiscoveryOptions? options = null) =>
        ScanInput.Open(LocalStorage.Instance, Assert.Single(Discover(name, options).Scans), new(tensorFormat));
}
