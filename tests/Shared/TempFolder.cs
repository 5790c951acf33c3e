namespace DtiCluster.Testing;

/// <summary>A temporary folder that is deleted after one test.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("dticluster-test-").FullName;

    /// <summary>A path inside the folder, whose parent folder is created if necessary.</summary>
    public string this[string relative]
    {
        get
        {
            string path = Path.GetFullPath(relative, Root);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            return path;
        }
    }

    public string Write(string relative, string text)
    {
        File.WriteAllText(this[relative], text);
        return this[relative];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
