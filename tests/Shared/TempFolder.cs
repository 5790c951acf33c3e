namespace DtiCluster.Testing;

/// <summary>A folder that lasts as long as one test.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("dticluster-test-").FullName;

    /// <summary>A path inside the folder. Its parent exists.</summary>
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
