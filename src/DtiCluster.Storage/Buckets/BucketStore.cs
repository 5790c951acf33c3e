using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>
/// A result store in a bucket. Results are published only by copying objects from the job's own prefix, so deleting
/// those objects fences the job off.
/// </summary>
internal sealed class BucketStore(ObjectClient objects, string root, string jobId) : IResultStore
{
    private readonly JobPrefix work = new(objects, root, jobId);

    public string Root => root;

    public HeartbeatTimes Times { get; init; } = HeartbeatTimes.Default;

    /// <summary>
    /// Resolves a path and checks that it stays inside the folder. Some paths are read from the bucket, and are
    /// therefore untrusted.
    /// </summary>
    public static string Within(string folder, string path) =>
        StoragePath.Full(path, folder) is var address && address.StartsWith(folder + '/', StringComparison.Ordinal)
            ? address
            : throw new InputException(
                folder,
                $"its bookkeeping names {path}, outside it",
                "Choose another output folder."
            );

    public IJobSession OpenSession() => new BucketSession(objects, root, work, Times);

    public string Begin(string item)
    {
        Abort(item);
        string id = UniqueName.New();
        new BucketAttempt(objects, root, Within(AttemptsAt(item), id)).Open();
        try
        {
            work.CheckOwnership();
            return id;
        }
        catch (InputException)
        {
            Abort(item);
            throw;
        }
    }

    public IAttempt Attempt(string item, string id) => new BucketAttempt(objects, root, Within(AttemptsAt(item), id));

    public void Abort(string item) => work.Clear(AttemptsAt(item));

    public void Put(string path, Action<Stream> write)
    {
        // The extension gives the object its media type, so that a browser shows the report.
        string unfinished = $"{work.Address}/{UniqueName.New()}{Path.GetExtension(path)}";
        try
        {
            MultipartUpload.RestartOnConflict(() =>
            {
                using Stream stream = new ObjectWriter(objects, unfinished);
                write(stream);
            });
            work.CheckOwnership();
            if (objects.Head(unfinished) is not { } stored || !objects.Copy(unfinished, stored, Within(root, path)))
                throw IResultStore.TakenOver(root);
        }
        finally
        {
            objects.Delete(unfinished);
        }
    }

    public void Delete(string path)
    {
        work.CheckOwnership();
        objects.Delete(Within(root, path));
    }

    public string NotePath(string name) => $"{JobPrefix.PathOf(jobId)}/{name}";

    private string AttemptsAt(string item) => Within($"{work.Address}/attempts", item);
}
