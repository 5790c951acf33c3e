using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using DtiCluster.Cli.Nodes;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

public sealed class NodeSettingsTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly Dictionary<string, string> environment = [];

    [Fact]
    public void With_no_settings_a_coordinator_and_a_worker_find_each_other_on_loopback()
    {
        NodeLaunch coordinator = Read("--role coordinator");
        NodeLaunch worker = Read("--role worker");

        Assert.Equal([coordinator.Node.Address], worker.Node.Seeds);
        Assert.Equal(coordinator.Node.Seeds, worker.Node.Seeds);
        Assert.NotEqual(coordinator.Node.Address, worker.Node.Address);
        Assert.Equal((IPAddress.Loopback, 8080), (coordinator.Web.BindAddress, coordinator.Web.Port));
        Assert.Equal(["."], worker.DataRoots);
    }

    [Fact]
    public void Flags_override_variables_which_override_the_file()
    {
        string file = folder.Write("node.yaml", "role: worker\nthreads: 2\nmemory: 1G\ndrain-seconds: 5\nseed: [a:1]");
        environment["DTICLUSTER_THREADS"] = "3";
        environment["DTICLUSTER_MEMORY"] = "2G";
        environment["DTICLUSTER_SEED"] = "B:1, localhost:2,[::1]:3";

        NodeSettings node = Read($"--config {file} --threads 4").Node;

        Assert.Equal(
            (NodeRole.Worker, new Capacity(4, 2L << 30), TimeSpan.FromSeconds(5)),
            (node.Role, node.Capacity, node.DrainTime)
        );
        Assert.Equal(("b:1 127.0.0.1:2 [::1]:3", 2), (string.Join(' ', node.Seeds), node.Quorum));
    }

    [Fact]
    public void Seeds_take_commas_and_port_0_is_any_free_one()
    {
        NodeLaunch worker = Read("--role worker --seed a:1,b:2 c:3 --port 0 --http-port 0");

        Assert.Equal("a:1 b:2 c:3", string.Join(' ', worker.Node.Seeds));
        Assert.All([worker.Node.Address.Port, worker.Web.Port], port => Assert.InRange(port, 1024, IPEndPoint.MaxPort));
    }

    [Theory]
    [InlineData("", "--role")]
    [InlineData("--role chief", "coordinator or worker")]
    [InlineData("--role worker --seed alpha", "not a host and a port")]
    [InlineData("--role worker --host 0.0.0.0", "cannot reach")]
    [InlineData("--role worker --threads 0", "from 1 to")]
    [InlineData("--role worker --memory lots", "not a size")]
    [InlineData("--role worker --port 4053", "own address")]
    [InlineData("--role coordinator --scale-deployment worker --min-workers 4 --max-workers 3", "from 0 to 3")]
    [InlineData("--role coordinator --port 8080", "both are 8080")]
    [InlineData("--role coordinator --seed 127.0.0.1:4053 127.0.0.1:4054", "PostgreSQL")]
    [InlineData("--role coordinator --state Password=hunter2;Hots=db", "not a valid PostgreSQL")]
    [InlineData("--role coordinator --state postgres://me:hunter2@db/jobs", "not a connection string")]
    public void An_invalid_setting_is_rejected_without_revealing_secrets(string flags, string expected)
    {
        string message = Assert.Throws<InputException>(() => Read(flags).Node.Check()).Message;

        Assert.Contains(expected, message, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("role: worker\nthraeds: 2", "line 2: there is no setting 'thraeds'. Did you mean 'threads'?")]
    [InlineData("role: [worker", "not valid YAML")]
    [InlineData("role: {a: b}", "nested")]
    [InlineData("# role: worker", "holds no settings")]
    [InlineData("role: [[[[[[[[[[[[[[[[[[worker]]]]]]]]]]]]]]]]]]", "exceeds the limit of 16 levels")]
    [InlineData("role: &a [*a]", "exceeds the limit")]
    public void A_mistake_in_the_file_is_refused(string text, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => Read($"--config {folder.Write("node.yaml", text)}")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_port_that_is_taken_is_refused_without_a_stack_trace()
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();
        string port = $"{((IPEndPoint)taken.LocalEndpoint).Port}";

        Assert.Contains(
            $"--port {port}",
            Shell.Expect(2, folder.Root, "node", "--role", "coordinator", "--port", port),
            StringComparison.Ordinal
        );
    }

    public void Dispose() => folder.Dispose();

    private NodeLaunch Read(string flags)
    {
        var command = new Command("node");
        var options = new NodeOptions(command);
        return new(options.Read(command.Parse(flags), environment.GetValueOrDefault));
    }
}
