using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>
/// A job's objects, under .dticluster/work/‹job›. A bucket has no folder to remove, so a marker stands for it. A job
/// first uploads, and then checks the marker; whoever takes over first deletes the marker, and then lists what to drop.
/// So one of the two always sees the other.
/// </summary>
internal sealed class JobPrefix(ObjectClient objects, string root, string jobId)
{
    public string JobId => jobId;

    public string Address => BucketStore.Within(root, PathOf(jobId));

    public string Sessions => $"{Address}/sessions";

    private string Marker => $"{Address}/.job";

    public static string PathOf(string jobId) => $"{IResultStore.Hidden}/work/{jobId}";

    public void Create() => objects.Put(Marker, new([(byte)'\n']));

    public void CheckStillOurs()
    {
        if (objects.Head(Marker) is null)
            throw IResultStore.TakenOver(root);
    }

    /// <summary>Fences the job off, and deletes all that it has.</summary>
    public void Remove()
    {
        objects.Delete(Marker);
        Clear(Address);
    }

    /// <summary>Settles the attempts below one of its folders, and deletes all that is there.</summary>
    public void Clear(string folder)
    {
        string[] addresses = [.. objects.Below(folder).Select(found => found.Address)];
        string[] states = [.. addresses.Where(address => Path.GetFileName(address) == BucketAttempt.StateName)];
        foreach (string state in states)
            new BucketAttempt(objects, root, StoragePath.Parent(state)!).Settle();

        // MinIO lets If-Match pass where the object is missing. A stale attempt that wins so must find nothing to copy.
        Together.ForEach([.. addresses.Except(states)], objects.Delete);
        Together.ForEach(states, objects.Delete);
    }
}
