using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>
/// How a job's items have ended. A success is a record in .dticluster/records, which outlasts the job. A failure is one
/// of the job's own notes, so an earlier run's record stays, and holds again if its input is put back.
/// </summary>
internal sealed class JobRecords(IStorage storage, IResultStore store)
{
    private const string Extension = ".json";

    private static readonly string Folder = Path.Combine(IResultStore.Hidden, "records");

    public static string PathOf(string item) => Path.Combine(Folder, item + Extension);

    /// <summary>The names of all items that any job has finished.</summary>
    public IEnumerable<string> Items() =>
        storage.List(Path.Combine(store.Root, Folder)).Select(path => Path.GetFileNameWithoutExtension(path));

    /// <summary>Of this job or an earlier one.</summary>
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
            // The disk is full. An earlier run's record must not pass for this job's result.
            store.Delete(PathOf(item));
        }
    }

    private string FailurePath(string item) => store.NotePath(Path.Combine("failures", item + Extension));

    private ItemRecord? Read(string path) => ItemRecord.Read(storage, Path.Combine(store.Root, path));
}
