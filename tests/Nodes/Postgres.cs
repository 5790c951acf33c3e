namespace DtiCluster.Testing.Nodes;

/// <summary>A PostgreSQL server for one test, with password authentication.</summary>
internal sealed class Postgres : IDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    private readonly string folder;
    private readonly NetworkHost? host;
    private readonly int port = LoopbackCluster.FreePort();
    private Child? server;

    /// <param name="host">The host to listen on, or null for this machine's loopback.</param>
    public Postgres(NetworkHost? host = null)
    {
        this.host = host;
        folder = Child.Run(Unprivileged("mktemp", "-d", "/tmp/dticluster-postgres-XXXXXX"));
        File.WriteAllText(Path.Combine(folder, "password"), Password);
        Child.Run(
            Unprivileged(
                Tool("initdb"),
                "-D",
                Data,
                "-U",
                "dticluster",
                $"--pwfile={folder}/password",
                "--auth=scram-sha-256",
                "--no-sync"
            )
        );
        File.AppendAllText(Path.Combine(Data, "pg_hba.conf"), "host all all samenet scram-sha-256\n");
    }

    /// <summary>The folder with the server's programs, or null if it is not installed.</summary>
    public static string? Programs { get; } =
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Concat(
                Directory.Exists(DebianFolder)
                    ? Directory.GetDirectories(DebianFolder).Select(version => Path.Combine(version, "bin"))
                    : []
            )
            .FirstOrDefault(candidate => File.Exists(Path.Combine(candidate, "initdb")));

    public string Password { get; } = Guid.NewGuid().ToString("N");

    public string Connection => $"Host={Address};Port={port};Database=postgres;Username=dticluster;Password={Password}";

    private string Address => host?.Address ?? "127.0.0.1";

    private string Data => Path.Combine(folder, "data");

    public Task Start()
    {
        string[] command = Unprivileged(
            Tool("postgres"),
            "-D",
            Data,
            "-h",
            Address,
            "-p",
            $"{port}",
            "-k",
            folder,
            "-c",
            "lc_messages=C"
        );
        Child started = server = new(host?.Command(command) ?? command, folder);
        return Wait.Until("PostgreSQL", () =>
            started.HasExited
                ? throw new InvalidOperationException(started.Output)
                : started.Output.Contains("ready to accept connections", StringComparison.Ordinal)
        );
    }

    /// <summary>Stops the server without a checkpoint, as a power cut would.</summary>
    public void Crash()
    {
        if (server is { HasExited: false })
        {
            server.Signal("QUIT");
            server.Exit().GetAwaiter().GetResult();
        }

        server?.Dispose();
        server = null;
    }

    public void Dispose()
    {
        Crash();
        Directory.Delete(folder, recursive: true);
    }

    private static string Tool(string name) =>
        Path.Combine(Programs ?? throw new InvalidOperationException("PostgreSQL is not installed."), name);

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static string[] Unprivileged(params string[] command) =>
        Environment.IsPrivilegedProcess
            ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups", .. command]
            : command;
}
