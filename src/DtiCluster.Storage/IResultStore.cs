using DtiCluster.Contracts;

namespace DtiCluster.Storage;

/// <summary>
/// One job's write access to its output folder, from any node. A file appears atomically, and nothing can be written
/// once another job has taken over this job's leases. Paths are relative to the output folder.
/// </summary>
internal interface IResultStore
{
    /// <summary>The folder within the output that holds the bookkeeping.</summary>
    const string Hidden = ".dticluster";

    string Root { get; }

    static InputException TakenOver(string root) =>
        new(root, "this job's work folder is gone: another job took over, or it was deleted", "Run the job again.");

    /// <summary>
    /// Signals to other jobs that this one is alive, until the session is disposed or the process ends.
    /// </summary>
    IJobSession OpenSession();

    /// <summary>
    /// Starts an attempt and returns its id. From then on no earlier attempt at the item can be committed.
    /// </summary>
    string Begin(string item);

    IAttempt Attempt(string item, string id);

    /// <summary>Drops every attempt at the item.</summary>
    void Abort(string item);

    /// <summary>Writes a single file atomically, and flushes it to disk.</summary>
    void Put(string path, Action<Stream> write);

    void Delete(string path);

    /// <summary>
    /// Returns the path of a note: a file that only this job's nodes read, and that is deleted when the job finishes.
    /// </summary>
    string NotePath(string name);
}

/// <summary>A job's presence in an output folder.</summary>
internal interface IJobSession : IDisposable
{
    /// <summary>
    /// Leases all of these names or none, such as those of the job's scans. A dead job's leases are taken over, which
    /// fences off its attempts. A lease lasts until it is released or the job has finished.
    /// </summary>
    /// <param name="taken">If the result is null, one of the names that a live job has leased.</param>
    ILease? TryLease(IReadOnlyCollection<string> names, out string taken);

    /// <summary>
    /// Ends the session, and removes the job's leases and notes unless it has a session on another node.
    /// </summary>
    void Finish();
}

internal interface ILease
{
    void Release();
}

/// <summary>The files of one attempt at an item. They are invisible until they are committed.</summary>
internal interface IAttempt
{
    /// <summary>Whether no later attempt or other job has fenced this one off.</summary>
    bool IsLatest { get; }

    Stream Create(string name);

    Stream OpenRead(string name);

    /// <summary>
    /// Flushes every file to disk. The node that wrote the files must call this, since they may still be in its page
    /// cache.
    /// </summary>
    void Flush();

    /// <summary>
    /// Moves flushed files into place, and then writes their record. Throws <see cref="StaleAttemptException"/> unless
    /// this is the latest attempt.
    /// </summary>
    /// <param name="paths">The destinations. Each ends in the name under which its file was created.</param>
    /// <param name="writeRecord">Receives the files' stamps, without hashes. It may be called more than once.</param>
    void Commit(IReadOnlyList<string> paths, string recordPath, Action<Stream, IReadOnlyList<FileStamp>> writeRecord);
}
