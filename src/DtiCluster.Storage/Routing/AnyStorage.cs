using DtiCluster.Storage.Buckets;
using DtiCluster.Storage.Buckets.Objects;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Storage.Routing;

/// <summary>
/// Routes each path to the file system or to a bucket. The AWS SDK is loaded only when the first s3:// address is used.
/// Locks, flushes and times serve only <see cref="FolderStore"/>, which never receives an address.
/// </summary>
internal sealed class AnyStorage(IFileSystem files, Lazy<BucketStorage> buckets) : IFileSystem
{
    /// <summary>
    /// The storage for commands. It soon gives up on a server that has never answered, whose name may be misspelt.
    /// </summary>
    public static AnyStorage Instance { get; } = With(BucketSettings.Default);

    /// <summary>
    /// The storage for the HTTP API. It fails quickly, since the client is waiting and retries by itself.
    /// </summary>
    public static AnyStorage Prompt { get; } = With(BucketSettings.Prompt);

    /// <summary>
    /// The storage for a node's work. It retries for the full time, since the work may start during an outage.
    /// </summary>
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
