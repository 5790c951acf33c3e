namespace DtiCluster.FaultRun;

/// <summary>Where a job's input and output lie.</summary>
internal interface IStore
{
    /// <summary>The path or address of its top, as a node sees it.</summary>
    string Root { get; }

    /// <summary>The names of the records that have been committed in an output folder.</summary>
    IEnumerable<string> Records(string output);

    /// <summary>Takes an output out of the store, into a local folder.</summary>
    void MoveOut(string output, string destination);
}
