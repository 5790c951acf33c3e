using System.CommandLine;
using DtiCluster.Cli.Nodes;
using DtiCluster.Cli.Terminal;

namespace DtiCluster.Cli.Commands;

internal static class NodeCommand
{
    public static Command Create()
    {
        Command command = new Command(
            "node",
            "Run one node of a cluster until SIGTERM or Ctrl-C. Each option may also be an environment variable, such as DTICLUSTER_HTTP_PORT."
        ).WithExamples(
            "dticluster node --role coordinator --data-root /data",
            "dticluster node --role worker --data-root /data",
            "dticluster node --role worker --host beta --seed alpha:4053 --certificates secrets --data-root /data"
        );
        var options = new NodeOptions(command);
        command.SetAction(
            async (parsed, _) =>
            {
                await new NodeLaunch(options.Read(parsed, Environment.GetEnvironmentVariable)).Run();
                return ExitStatus.AllDone;
            }
        );
        return command;
    }
}
