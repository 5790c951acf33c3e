using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>The buckets of an S3 server. A folder is any key prefix that ends before a slash.</summary>
internal sealed class BucketStorage(ObjectClient objects) : IStorage
{
    public static BucketStorage FromEnvironment(BucketSettings settings) =>
        new(new(S3Clients.FromEnvironment(), settings));

    public Entry Describe(string path)
    {
        string address = StoragePath.Full(path);
        bool isBucket = StoragePath.Parent(address) is null;
        if (!isBucket && FindObject(address) is { } file)
            return new(EntryKind.File, file.Length, file.Version, file.ETag.Trim('"'));
        return new(objects.First(address + '/') is not null || isBucket ? EntryKind.Folder : EntryKind.Missing);
    }

    /// <summary>
    /// Lists a folder, omitting the empty marker objects that consoles create and names that are not valid in a path.
    /// </summary>
    public IReadOnlyList<string> List(string folder)
    {
        string address = StoragePath.Full(folder);
        return
        [
            .. objects
                .Entries(address)
                .Select(entry => entry[(address.Length + 1)..].TrimEnd('/'))
                .Where(name => name is not ("" or "." or ".."))
                .Distinct()
                .Select(name => $"{address}/{name}")
                .Order(StringComparer.Ordinal),
        ];
    }

    public Stream OpenRead(string path) => new ObjectReader(objects, StoragePath.Full(path));

    public IResultStore Results(string root, string jobId) => new BucketStore(objects, StoragePath.Full(root), jobId);

    public Stream Create(string path) => new ObjectWriter(objects, StoragePath.Full(path));

    /// <summary>Moves one object within its bucket. It appears at the destination atomically.</summary>
    public void Move(string source, string destination)
    {
        string from = StoragePath.Full(source);
        if (objects.Head(from) is not { } stored || !objects.Copy(from, stored, StoragePath.Full(destination)))
            throw new FileNotFoundException($"{source} does not exist.");
        objects.Delete(from);
    }

    /// <summary>Deletes one object.</summary>
    public void Delete(string path) => objects.Delete(StoragePath.Full(path));

    private StoredObject? FindObject(string address)
    {
        try
        {
            return objects.Head(address);
        }
        catch (InputException)
        {
            // A policy for "study/*" denies everything about the key "study" itself, which is then a folder or nothing.
            if (objects.MayList(address) || !objects.MayList(address + '/'))
                throw;
            return null;
        }
    }
}
