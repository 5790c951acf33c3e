using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Models;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>
/// Starts a pod's containers without a container runtime: in the pod's network namespace, as the pod's user, on a
/// read-only root that holds only the program, the system's libraries and the pod's volumes.
/// </summary>
/// <param name="etc">The folder with the files that containers see in /etc.</param>
internal sealed partial class Sandbox(Kubernetes api, V1Pod pod, NetworkHost host, PodVolumes volumes, string etc)
{
    /// <summary>The part of the official PostgreSQL image's entry point that the manifests rely on.</summary>
    private const string PostgresEntryPoint = """
        set -e
        if [ ! -d "$PGDATA" ]; then
          echo "$POSTGRES_PASSWORD" > /tmp/password
          initdb --username "$POSTGRES_USER" --pwfile /tmp/password --auth scram-sha-256 --no-sync
          echo 'host all all all scram-sha-256' >> "$PGDATA/pg_hba.conf"
          echo "CREATE DATABASE $POSTGRES_USER" | postgres --single -F postgres
        fi
        exec postgres -F -h 0.0.0.0 -k /tmp
        """;

    private static readonly string[] SystemFolders = ["/usr", "/lib", "/lib64", "/bin"];
    private static readonly string[] EtcFiles = ["hosts", "nsswitch.conf", "passwd"];

    public V1Pod Pod => pod;

    public NetworkHost Host => host;

    public PodVolumes Volumes => volumes;

    /// <summary>Sends SIGTERM to the container's process, which is the only child of bwrap.</summary>
    public static async Task Terminate(Child sandbox)
    {
        for (bool isSent = false; !isSent && !sandbox.HasExited; )
        {
            using var signal = new Child(["pkill", "--signal", "TERM", "--parent", $"{sandbox.Id}"]);
            isSent = await signal.Exit() == 0;
        }
    }

    /// <param name="command">A command to run instead of the container's own.</param>
    public async Task<Child> Start(V1Container container, string[]? command = null)
    {
        Dictionary<string, string> variables = await Variables(container);
        command ??=
        [
            .. (container.Command ?? EntryPoint(container.Image))
                .Concat(container.Args ?? [])
                .Select(word => Expand(word, variables)),
        ];
        V1PodSecurityContext user = pod.Spec.SecurityContext;
        long[] groups = [.. (user.SupplementalGroups ?? []).Append(user.FsGroup ?? user.RunAsGroup).OfType<long>()];
        return new(
            host.Command([
                .. Words($"bwrap --unshare-ipc --unshare-uts --hostname {pod.Name()} --chdir / --clearenv"),
                .. FileSystem(container),
                .. variables.SelectMany(variable => (string[])["--setenv", variable.Key, variable.Value]),
                .. Words($"setpriv --reuid={user.RunAsUser} --regid={user.RunAsGroup} --no-new-privs"),
                $"--groups={string.Join(',', groups)}",
                .. command,
            ])
        );
    }

    private static string[] Words(string text) => text.Split(' ');

    private static string[] EntryPoint(string image) =>
        image.StartsWith("postgres:", StringComparison.Ordinal) ? ["sh", "-c", PostgresEntryPoint]
        : image.Split('/')[^1] == $"dticluster:{Product.Version}" ? ["dticluster"]
        : throw new NotSupportedException($"There is no image {image}.");

    [GeneratedRegex(@"\$\((\w+)\)")]
    private static partial Regex Reference();

    private static string Expand(string text, Dictionary<string, string> variables) =>
        Reference().Replace(text, found => variables[found.Groups[1].Value]);

    private List<string> FileSystem(V1Container container)
    {
        List<string> options = [.. Words("--proc /proc --dev /dev --perms 1777 --tmpfs /dev/shm")];
        foreach (string folder in SystemFolders)
            options.AddRange("--ro-bind-try", folder, folder);
        options.AddRange(
            "--ro-bind",
            Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory()),
            "/dotnet"
        );
        options.AddRange("--ro-bind", Path.GetDirectoryName(Child.Product)!, "/app");

        // These are links into a mounted folder, so that a running container sees the hosts file being replaced.
        options.AddRange("--ro-bind", etc, "/cluster", "--dir", "/etc");
        foreach (string file in EtcFiles)
            options.AddRange("--symlink", $"/cluster/{file}", $"/etc/{file}");

        if (container.SecurityContext.ReadOnlyRootFilesystem != true)
            options.AddRange(Words("--perms 1777 --tmpfs /tmp"));
        foreach (V1VolumeMount mount in container.VolumeMounts ?? [])
        {
            string bind = mount.ReadOnlyProperty == true ? "--ro-bind" : "--bind";
            options.AddRange("--dir", mount.MountPath, bind, volumes.Folder(mount.Name), mount.MountPath);
        }

        options.AddRange("--remount-ro", "/");
        return options;
    }

    private async Task<Dictionary<string, string>> Variables(V1Container container)
    {
        Dictionary<string, string> variables = new()
        {
            ["PATH"] = $"/app:{Postgres.Programs}:/usr/bin:/bin",
            ["HOME"] = "/home/app",
            ["DOTNET_ROOT"] = "/dotnet",
            // Many nodes share this machine's cores, and their idle threads would spin on them.
            ["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0",
            ["KUBERNETES_SERVICE_HOST"] = api.BaseUri.Host,
            ["KUBERNETES_SERVICE_PORT"] = $"{api.BaseUri.Port}",
        };
        foreach (V1EnvFromSource source in container.EnvFrom ?? [])
        {
            V1ConfigMap settings = await api.CoreV1.ReadNamespacedConfigMapAsync(
                source.ConfigMapRef.Name,
                pod.Namespace()
            );
            foreach ((string name, string value) in settings.Data)
                variables[name] = value;
        }

        foreach (V1EnvVar variable in container.Env ?? [])
        {
            variables[variable.Name] = variable.ValueFrom switch
            {
                null => Expand(variable.Value, variables),
                { SecretKeyRef: { } key } => Encoding.UTF8.GetString(
                    (await api.CoreV1.ReadNamespacedSecretAsync(key.Name, pod.Namespace())).Data[key.Key]
                ),
                { ResourceFieldRef.Resource: "requests.cpu" } => container.Resources.Requests["cpu"].ToString(),
                { FieldRef.FieldPath: "metadata.name" } => pod.Name(),
                { FieldRef.FieldPath: "metadata.uid" } => pod.Uid(),
                { FieldRef.FieldPath: "status.podIP" } => host.Address,
                _ => throw new NotSupportedException($"The source of {variable.Name} is not supported."),
            };
        }

        return variables;
    }
}
