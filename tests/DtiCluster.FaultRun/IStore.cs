namespace DtiCluster.FaultRun;

/// <summary>The storage that holds a job's input and output.</summary>
internal interface IStore
{
    /// <summary>The path or URL of the root, as a node sees it.</summary>
    string Root { get; }

    /// <summary>The names of the records that have been committed in an output folder.</summary>
    IEnumerable<string> Records(string output);

    /// <summary>Moves an output from the store into a local folder.</summary>
    void MoveOut(string output, string destination);
}
