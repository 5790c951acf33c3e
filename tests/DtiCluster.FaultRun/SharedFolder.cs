namespace DtiCluster.FaultRun;

/// <summary>A folder that all nodes see.</summary>
internal sealed class SharedFolder(string root) : IStore
{
    public string Root => root;

    public IEnumerable<string> Records(string output)
    {
        var records = new DirectoryInfo(Path.Combine(root, output, JobSeries.RecordFolder));
        return records.Exists ? records.GetFiles().Select(record => record.Name) : [];
    }

    public void MoveOut(string output, string destination) => Directory.Move(Path.Combine(root, output), destination);

    public override string ToString() => "folder";
}
