using DtiCluster.Storage.Buckets;
using DtiCluster.Storage.Buckets.Objects;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Storage.Routing;

/// <summary>
/// Files and buckets, told apart by their paths. The AWS SDK is loaded when the first address turns up. Locks, flushes
/// and clocks are for a <see cref="FolderStore"/>, which never gets an address.
/// </summary>
internal sealed class AnyStorage(IFileSystem files, Lazy<BucketStorage> buckets) : IFileSystem
{
    /// <summary>For a command: it soon gives up on a server that may be misspelt.</summary>
    public static AnyStorage Instance { get; } = With(BucketSettings.Usual);

    /// <summary>For the API, whose client waits for the answer and repeats the call itself.</summary>
    public static AnyStorage Prompt { get; } = With(BucketSettings.Prompt);

    /// <summary>For a node's work, which may well begin within an outage.</summary>
    public static AnyStorage Patient { get; } = With(BucketSettings.Patient);

    public Entry Describe(string path) => Of(path).Describe(path);

    public IReadOnlyList<string> List(string folder) => Of(folder).List(folder);

    public Stream OpenRead(string path) => Of(path).OpenRead(path);

    public IResultStore Results(string root, string jobId) => Of(root).Results(root, jobId);

    public Stream Create(string path) => StoragePath.IsAddress(path) ? buckets.Value.Create(path) : files.Create(path);

    public void CreateFolder(string path)
    {
        if (!StoragePath.IsAddress(path))
            files.CreateFolder(path);
    }

    public void Move(string source, string destination)
    {
        if (StoragePath.IsAddress(source))
            buckets.Value.Move(source, destination);
        else
            files.Move(source, destination);
    }

    public void Delete(string path)
    {
        if (StoragePath.IsAddress(path))
            buckets.Value.Delete(path);
        else
            files.Delete(path);
    }

    public void Flush(string path) => files.Flush(path);

    public DateTime? WrittenAt(string path) => files.WrittenAt(path);

    public IDisposable? TryLock(string path) => files.TryLock(path);

    public bool IsLocked(string path) => files.IsLocked(path);

    private static AnyStorage With(BucketSettings settings) =>
        new(LocalStorage.Instance, new(() => BucketStorage.FromEnvironment(settings)));

    private IStorage Of(string path) => StoragePath.IsAddress(path) ? buckets.Value : files;
}
