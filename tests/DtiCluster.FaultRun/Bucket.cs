using DtiCluster.Storage;
using DtiCluster.Testing;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>A bucket on moto, which the nodes reach through a proxy that can fail.</summary>
internal sealed class Bucket : IStore, IDisposable
{
    private readonly S3Server s3 = new();
    private readonly FaultyProxy proxy;
    private readonly string name;

    /// <param name="host">The host on which the proxy listens.</param>
    public Bucket(NetworkHost host)
    {
        name = s3.NewBucket();
        proxy = new(s3.Port, HostSockets.Listener(host));
    }

    public static bool IsPossible =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, S3Server.Program)));

    public string Root => StoragePath.Scheme + name;

    /// <summary>The environment variables that direct a node to this bucket.</summary>
    public Dictionary<string, string> Variables => S3Server.Variables(proxy.Url);

    /// <summary>Uploads a folder under its own name.</summary>
    public void Upload(string folder)
    {
        foreach (string file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
            s3.Put($"{name}/{Path.GetRelativePath(Path.GetDirectoryName(folder)!, file)}", File.ReadAllBytes(file));
    }

    /// <summary>Applies the fault to every request until the outage ends.</summary>
    /// <returns>The number of requests that were affected.</returns>
    public async Task<int> Disrupt(ProxyFault fault, Task outage)
    {
        proxy.Log.Clear();
        proxy.Rule = _ => fault;
        await outage;
        proxy.Rule = _ => null;
        return proxy.Log.Count;
    }

    public IEnumerable<string> Records(string output) => KeysUnder($"{output}/{JobSeries.RecordFolder}");

    public void MoveOut(string output, string destination)
    {
        foreach (string path in KeysUnder(output))
        {
            var file = new FileInfo(Path.Combine(destination, path));
            file.Directory!.Create();
            File.WriteAllBytes(file.FullName, s3.Get($"{name}/{output}/{path}"));
            s3.Delete($"{name}/{output}/{path}");
        }
    }

    public void Dispose()
    {
        proxy.Dispose();
        s3.Dispose();
    }

    public override string ToString() => "bucket";

    private IEnumerable<string> KeysUnder(string prefix) =>
        s3.Keys(name, $"list-type=2&prefix={prefix}/").Select(key => key[(prefix.Length + 1)..]);
}
