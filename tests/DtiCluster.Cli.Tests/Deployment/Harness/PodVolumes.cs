using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Models;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>The folders behind a pod's volumes, with the contents and permissions that a kubelet would give them.</summary>
/// <param name="claimFolder">Returns the folder behind a claim.</param>
internal sealed class PodVolumes(ControlPlane controlPlane, V1Pod pod, string root, Func<string, string> claimFolder)
{
    private ICoreV1Operations Api => controlPlane.Api.CoreV1;

    public string Folder(string volume) =>
        pod.Spec.Volumes.Single(found => found.Name == volume).PersistentVolumeClaim is { } claim
            ? claimFolder(claim.ClaimName)
            : Directory.CreateDirectory(Path.Combine(root, volume)).FullName;

    public async Task Prepare()
    {
        foreach (V1Volume volume in pod.Spec.Volumes ?? [])
        {
            string folder = Folder(volume.Name);
            if (volume.EmptyDir is not null)
                Child.Run("chmod", "777", folder);
            else if (volume.Secret is { } secret)
                await WriteSecret(secret, folder);
            else if (volume.Projected is not null)
                await WriteServiceAccount(folder);
            else if (
                volume.PersistentVolumeClaim.ReadOnlyProperty != true
                && pod.Spec.SecurityContext.FsGroup is { } group
            )
            {
                Child.Run("chgrp", "--recursive", $"{group}", folder);
                Child.Run("chmod", "g+rwxs", folder);
            }
        }
    }

    private async Task WriteSecret(V1SecretVolumeSource source, string folder)
    {
        foreach (
            (string key, byte[] value) in (await Api.ReadNamespacedSecretAsync(source.SecretName, pod.Namespace())).Data
        )
        {
            if (source.Items?.Any(item => item.Key == key) == false)
                continue;
            string file = Path.Combine(folder, key);
            await File.WriteAllBytesAsync(file, value);
            Child.Run("chmod", Convert.ToString(source.DefaultMode!.Value, 8), file);
        }
    }

    /// <summary>The only projected volume is the one that admission adds for the pod's service account.</summary>
    private async Task WriteServiceAccount(string folder)
    {
        V1ConfigMap authority = await Api.ReadNamespacedConfigMapAsync("kube-root-ca.crt", pod.Namespace());
        string token = await controlPlane.ServiceAccountToken(pod.Namespace(), pod.Spec.ServiceAccountName);
        await File.WriteAllTextAsync(Path.Combine(folder, "ca.crt"), authority.Data["ca.crt"]);
        await File.WriteAllTextAsync(Path.Combine(folder, "namespace"), pod.Namespace());
        await File.WriteAllTextAsync(Path.Combine(folder, "token"), token);
    }
}
