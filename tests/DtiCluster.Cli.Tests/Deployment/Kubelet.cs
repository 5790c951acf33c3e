using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>
/// Runs containers from their manifests as nearly as one machine can: each pod in a network namespace, as its own user,
/// on a read-only root that holds only the program, the system's libraries and the pod's mounts.
/// </summary>
internal sealed class Kubelet : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly List<Child> containers = [];
    private readonly Manifests manifests;
    private readonly PrivateNetwork network;

    public Kubelet(Manifests manifests, PrivateNetwork network, string database)
    {
        this.manifests = manifests;
        this.network = network;
        Shell.Expect(0, folder.Root, "certificates", "secrets");
        foreach (string key in (string[])["ca.crt", "tls.crt", "tls.key"])
            File.Copy(folder[$"secrets/{key}"], SecretFile($"dticluster-tls/{key}"));
        File.Copy(folder["secrets/token"], SecretFile("dticluster-token/token"));
        File.WriteAllText(SecretFile("dticluster-database/connection"), database);

        // Names come from this file alone, so one that is not published yet fails as it does in a cluster's DNS.
        folder.Write("etc/nsswitch.conf", "hosts: files\n");
        folder.Write("etc/hosts", "127.0.0.1 localhost\n");
        Directory.CreateDirectory(DataVolume);
    }

    public string DataVolume => folder["claims/data"];

    public string Logs => string.Join("\n\n", containers.Select(container => container.Output));

    /// <param name="path">"name/key".</param>
    public string SecretFile(string path) => folder[$"api/{path}"];

    public void Publish(string name, NetworkHost host) =>
        File.AppendAllText(folder["etc/hosts"], $"{host.Address} {name}\n");

    public Child Start(string podName, NetworkHost host, JsonNode pod, JsonNode spec, params string[] moreArguments)
    {
        var container = new Container(manifests, spec, podName, host.Address, secret =>
            File.ReadAllText(SecretFile(secret))
        );
        string user = pod.Text("securityContext.runAsUser");
        string group = pod.Text("securityContext.runAsGroup");
        string dotnet = Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory());
        containers.Add(
            new(
                host.Command([
                    "bwrap",
                    "--unshare-uts",
                    "--hostname",
                    podName,
                    "--proc",
                    "/proc",
                    "--dev",
                    "/dev",
                    .. ((string[])["/usr", "/lib", "/lib64", "/bin"]).SelectMany(system =>
                        (string[])["--ro-bind-try", system, system]
                    ),
                    "--ro-bind",
                    dotnet,
                    "/dotnet",
                    "--ro-bind",
                    Path.GetDirectoryName(Child.Product)!,
                    "/app",
                    "--dir",
                    "/etc",
                    "--ro-bind",
                    folder["etc/hosts"],
                    "/etc/hosts",
                    "--ro-bind",
                    folder["etc/nsswitch.conf"],
                    "/etc/nsswitch.conf",
                    .. spec.Each("volumeMounts").SelectMany(mount => Mount(podName, pod, mount)),
                    "--remount-ro",
                    "/",
                    "--chdir",
                    "/",
                    "--clearenv",
                    "--setenv",
                    "DOTNET_ROOT",
                    "/dotnet",
                    "--setenv",
                    "HOME",
                    "/home/app",
                    .. container.Environment.SelectMany(variable =>
                        (string[])["--setenv", variable.Key, variable.Value]
                    ),
                    "setpriv",
                    $"--reuid={user}",
                    $"--regid={group}",
                    $"--groups={string.Join(',', pod.Each("securityContext.supplementalGroups"))}",
                    "--no-new-privs",
                    "/app/dticluster",
                    .. container.Arguments,
                    .. moreArguments,
                ])
            )
        );
        return containers[^1];
    }

    /// <summary>Like the kubelet's, it shows no token and no certificate, and does not check the server's.</summary>
    public async Task<bool> Probe(NetworkHost host, JsonNode spec, string probe)
    {
        JsonNode get = spec.At($"{probe}.httpGet")!;
        string port = spec.Each("ports").Single(port => port.Text("name") == get.Text("port")).Text("containerPort");
        using var curl = new Child(
            network.Hub.Command(
                "curl",
                "--fail",
                "--silent",
                "--insecure",
                "--noproxy",
                "*",
                $"{get.Text("scheme")}://{host.Address}:{port}{get.Text("path")}"
            )
        );
        return await curl.Exit() == 0;
    }

    public void Dispose()
    {
        containers.ForEach(container => container.Dispose());
        folder.Dispose();
    }

    private string[] Mount(string podName, JsonNode pod, JsonNode mount)
    {
        JsonNode volume = pod.Each("volumes").Single(volume => volume.Text("name") == mount.Text("name"));
        string source = volume["persistentVolumeClaim"] is { } claim
            ? folder[$"claims/{claim["claimName"]}"]
            : Directory.CreateDirectory(folder[$"pods/{podName}/{volume["name"]}"]).FullName;
        if (volume["secret"] is { } secret)
        {
            foreach (string file in Directory.GetFiles(SecretFile(secret.Text("secretName"))))
            {
                string key = Path.GetFileName(file);
                string copy = Path.Combine(source, key);
                if (secret["items"] is not null && !secret.Each("items").Any(item => item.Text("key") == key))
                    continue;
                File.Copy(file, copy, overwrite: true);
                Child.Run("chmod", Convert.ToString((int?)secret["defaultMode"] ?? 0b110_100_100, 8), copy);
            }
        }

        // A share belongs to the lab's group, and an empty directory to all.
        if (volume["persistentVolumeClaim"] is not null)
            Child.Run("chgrp", pod.Text("securityContext.supplementalGroups.0"), source);
        if (volume["secret"] is null)
            Child.Run("chmod", volume["emptyDir"] is null ? "2770" : "1777", source);
        string target = mount.Text("mountPath");
        return ["--dir", target, (bool?)mount["readOnly"] == true ? "--ro-bind" : "--bind", source, target];
    }
}
