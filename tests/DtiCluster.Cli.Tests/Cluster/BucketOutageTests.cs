using DtiCluster.Contracts;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

[Collection(nameof(Cluster))]
public sealed class BucketOutageTests(S3Fixture s3) : IClassFixture<S3Fixture>
{
    [SkippableFact]
    public async Task A_node_waits_for_its_bucket_and_so_does_a_submission()
    {
        string root = $"s3://{s3.NewBucket()}";
        using var proxy = new FaultyProxy(s3.Port) { Rule = _ => new ProxyFault.LoseAnswer() };
        using var cluster = new LoopbackCluster(Child.Product, root);
        foreach ((string name, string value) in S3Server.Variables(proxy.Url))
            cluster.Variables[name] = value;
        cluster.Variables["AWS_MAX_ATTEMPTS"] = "1";

        Child coordinator = cluster.StartCoordinator();
        await Wait.Until("a complaint", () =>
            coordinator.Output.Contains("closes the connection unexpectedly", StringComparison.Ordinal)
        );
        Assert.Contains("The node tries again", coordinator.Output, StringComparison.Ordinal);
        proxy.Rule = _ => null;
        await cluster.Client.Nodes(default);

        // The client retries only on 503. Once the bucket is back, it learns that the input is missing.
        proxy.Rule = _ => new ProxyFault.LoseAnswer();
        List<string> outages = [];
        cluster.Client.OnOutage = trouble =>
        {
            outages.Add(trouble);
            proxy.Rule = _ => null;
        };
        InputException refusal = await Assert.ThrowsAsync<InputException>(() =>
            cluster.Submit(new JobRequest($"{root}/bids", $"{root}/out", []))
        );
        Assert.Contains("closes the connection unexpectedly", Assert.Single(outages), StringComparison.Ordinal);
        Assert.Contains("no such file or folder", refusal.Message, StringComparison.Ordinal);
    }
}
