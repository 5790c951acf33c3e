using System.Text.Json.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

public sealed class BucketOverlayTests
{
    [SkippableTheory]
    [InlineData("StatefulSet", "coordinator")]
    [InlineData("Deployment", "worker")]
    public void A_node_has_a_bucket_its_keys_and_a_way_out_and_no_shared_volume(string kind, string name)
    {
        Manifests manifests = Manifests.Render("bucket");
        JsonNode pod = manifests[kind, name].At("spec.template")!;
        JsonNode spec = pod.At("spec.containers.0")!;
        Dictionary<string, string> variables = new Container(manifests, spec, name, "127.0.0.1", key =>
            key
        ).Environment;

        Assert.StartsWith("s3://", variables["DTICLUSTER_DATA_ROOT"], StringComparison.Ordinal);
        Assert.Equal(
            ("dticluster-bucket/id", "dticluster-bucket/secret"),
            (variables["AWS_ACCESS_KEY_ID"], variables["AWS_SECRET_ACCESS_KEY"])
        );
        Assert.DoesNotMatch("ReadWriteMany|claimName", manifests.Yaml);
        Assert.Equal(["tls", "tmp"], pod.Each("spec.volumes").Select(volume => volume.Text("name")).Order());
        Assert.Equal(["tls", "tmp"], spec.Each("volumeMounts").Select(mount => mount.Text("name")).Order());

        JsonNode policy = manifests["NetworkPolicy", "nodes-to-bucket"];
        Assert.Equal("443", policy.Text("spec.egress.0.ports.0.port"));
        Assert.All(policy.At("spec.podSelector.matchLabels")!.AsObject(), label =>
            Assert.Equal($"{label.Value}", $"{pod.At("metadata.labels")![label.Key]}")
        );
    }
}
