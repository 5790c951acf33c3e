using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>
/// The outcomes of a job's items. A success is a record in .dticluster/records, which outlasts the job. A failure is
/// stored with the job, so an earlier run's record survives, and is valid again if its input is restored.
/// </summary>
internal sealed class JobRecords(IStorage storage, IResultStore store)
{
    private const string Extension = ".json";

    private static readonly string Folder = Path.Combine(IResultStore.Hidden, "records");

    public static string PathOf(string item) => Path.Combine(Folder, item + Extension);

    /// <summary>The names of all items that any job has finished.</summary>
    public IEnumerable<string> Items() =>
        storage.List(Path.Combine(store.Root, Folder)).Select(path => Path.GetFileNameWithoutExtension(path));

    /// <summary>The record of an item's success, from this job or an earlier one.</summary>
    public ItemRecord? Success(string item) => Read(PathOf(item));

    public ItemRecord? Failure(string item) => Read(FailurePath(item));

    public void WriteFailure(string item, ItemRecord failure)
    {
        try
        {
            store.Put(FailurePath(item), failure.Write);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The disk is full. Delete any earlier record, so that it is not mistaken for this job's result.
            store.Delete(PathOf(item));
        }
    }

    private string FailurePath(string item) => store.NotePath(Path.Combine("failures", item + Extension));

    private ItemRecord? Read(string path) => ItemRecord.Read(storage, Path.Combine(store.Root, path));
}
