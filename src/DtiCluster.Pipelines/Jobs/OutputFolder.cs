using DtiCluster.Contracts;
using DtiCluster.Formats.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// A job's output folder, and its bookkeeping in .dticluster: a record per finished item in records/, what the scans
/// leave for the cohort's steps in cache/, and in work/‹job›/ the job's locks, its failures and the files of its
/// attempts. Files reach their place only by a rename out of an attempt's folder, so deleting that folder fences off
/// whoever still works on it.
/// </summary>
internal sealed class OutputFolder(IStorage storage, Job job)
{
    public const string Hidden = ".dticluster";

    private const string LockEnding = ".lock";

    public string Root => job.Request.Output;

    /// <summary>The job's scans, for its cohort steps: the list is too long for a message.</summary>
    public string Roster => Path.Combine(Work, "scans.json");

    private string AllWork => Path.Combine(Root, Hidden, "work");

    private string Work => Path.Combine(AllWork, job.Id);

    public string RecordOf(string item) => Path.Combine(Root, Hidden, "records", item + ".json");

    public string FailureOf(string item) => Path.Combine(Work, "failures", item + ".json");

    /// <summary>How an item of a finished stage has ended. Null if even that could not be written.</summary>
    public ItemRecord? ResultOf(string item) =>
        ItemRecord.Read(storage, FailureOf(item)) ?? ItemRecord.Read(storage, RecordOf(item));

    public bool HasSucceeded(string item) => ResultOf(item) is { Error: null };

    public string Staging(string item, string attempt) => Path.Combine(Attempts(item), attempt);

    /// <summary>Takes the folder, unless another job has it, and clears away what dead jobs have left.</summary>
    public IDisposable Take()
    {
        // Each comer locks a file of its own before it looks at the others', so two that come at once cannot both miss
        // each other.
        IDisposable? held = null;
        try
        {
            storage.CreateFolder(Path.Combine(Work, "failures"));
            storage.CreateFolder(Path.Combine(Root, Hidden, "records"));
            held = storage.TryLock(Path.Combine(Work, NewName() + LockEnding));
            string[] others = [.. storage.List(AllWork).Where(folder => Path.GetFileName(folder) != job.Id)];
            if (held is not null && !others.SelectMany(storage.List).Any(IsHeld))
            {
                Array.ForEach(others, storage.Delete);
                return held;
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            held?.Dispose();
            throw Unwritable(fault);
        }

        held?.Dispose();
        storage.Delete(Work);
        throw new InputException(
            Root,
            "another job is writing to this folder",
            "Wait for it to end, or choose another output folder."
        );
    }

    public InputException Unwritable(Exception fault) =>
        new(
            Root,
            $"results cannot be written there ({fault.Message.TrimEnd('.')})",
            "Choose a folder that you may write to, on a disk with room."
        );

    public string BeginAttempt(string item)
    {
        CheckStillOurs();
        DiscardAttempts(item);
        string attempt = NewName();
        storage.CreateFolder(Staging(item, attempt));
        return attempt;
    }

    public void DiscardAttempts(string item)
    {
        try
        {
            storage.Delete(Attempts(item));
        }
        catch (IOException)
        {
            // A worker that has not heard yet made a file in the middle of the deletion. It makes no folders, so it
            // loses the next round.
            storage.Delete(Attempts(item));
        }
    }

    /// <summary>Writes a file that appears whole or not at all.</summary>
    public void Publish(string path, Action<Stream> write)
    {
        CheckStillOurs();
        string unfinished = Path.Combine(Work, NewName());
        using (Stream stream = storage.Create(unfinished))
            write(stream);
        storage.CreateFolder(Path.GetDirectoryName(path)!);
        storage.Move(unfinished, path);
    }

    /// <summary>
    /// For an item whose failure finds no room on the disk: an earlier run's record must not pass for its result.
    /// </summary>
    public void Forget(string item)
    {
        try
        {
            storage.Delete(RecordOf(item));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // Where nothing can be changed, no table will be written either.
        }
    }

    /// <summary>Unless the job has moved to another node meanwhile, which then ends it again.</summary>
    public void RemoveWork()
    {
        if (!storage.List(Work).Any(IsHeld))
            storage.Delete(Work);
    }

    private static string NewName() => Guid.NewGuid().ToString("N");

    private string Attempts(string item) => Path.Combine(Work, "attempts", item);

    private void CheckStillOurs()
    {
        if (storage.Describe(Work).Kind != EntryKind.Folder)
        {
            throw new InputException(
                Root,
                "this job's work folder is gone: another job took over, or it was deleted",
                "Run the job again."
            );
        }
    }

    private bool IsHeld(string path)
    {
        if (!path.EndsWith(LockEnding, StringComparison.Ordinal))
            return false;
        using IDisposable? free = storage.TryLock(path);
        return free is null;
    }
}
