using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>
/// A job's objects, under .dticluster/work/‹job›. A bucket has no folder that could be removed, so a marker object
/// represents it. A job uploads first and then checks the marker, while a job that takes over deletes the marker first
/// and then lists the objects to delete. One of the two therefore always sees the other.
/// </summary>
internal sealed class JobPrefix(ObjectClient objects, string root, string jobId)
{
    public string JobId => jobId;

    public string Address => BucketStore.Within(root, PathOf(jobId));

    public string Sessions => $"{Address}/sessions";

    private string Marker => $"{Address}/.job";

    public static string PathOf(string jobId) => $"{IResultStore.Hidden}/work/{jobId}";

    public void Create() => objects.Put(Marker, new([(byte)'\n']));

    public void CheckOwnership()
    {
        if (objects.Head(Marker) is null)
            throw IResultStore.TakenOver(root);
    }

    /// <summary>Fences the job off, and deletes all of its objects.</summary>
    public void Remove()
    {
        objects.Delete(Marker);
        Clear(Address);
    }

    /// <summary>
    /// Drops or completes the attempts below one of the job's folders, and then deletes the folder's objects.
    /// </summary>
    public void Clear(string folder)
    {
        string[] addresses = [.. objects.Below(folder).Select(found => found.Address)];
        string[] states = [.. addresses.Where(address => Path.GetFileName(address) == BucketAttempt.StateName)];
        foreach (string state in states)
            new BucketAttempt(objects, root, StoragePath.Parent(state)!).Settle();

        // MinIO accepts If-Match for a missing object. The states are deleted last, so that a stale attempt that wins
        // in this way finds nothing to copy.
        Concurrently.ForEach([.. addresses.Except(states)], objects.Delete);
        Concurrently.ForEach(states, objects.Delete);
    }
}
