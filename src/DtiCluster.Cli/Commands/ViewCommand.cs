using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Server.Viewer;
using DtiCluster.Storage.Routing;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;

namespace DtiCluster.Cli.Commands;

internal static class ViewCommand
{
    public static Command Create()
    {
        var output = new Argument<string>("output") { Description = "The output folder of a run." };
        var port = new Option<int>("--port")
        {
            Description = "The port on 127.0.0.1. Default: any free port.",
            HelpName = "P",
        };
        Command command = new Command(
            "view",
            "View the results, maps, tensors and streamlines of an output folder in a browser."
        )
        {
            output,
            port,
        }.WithExamples("dticluster view results", "dticluster view results --port 8090");
        command.SetAction(parsed =>
            Serve(JobOptions.FullPath("<output>", parsed.GetRequiredValue(output)), parsed.GetValue(port))
        );
        return command;
    }

    private static async Task Serve(string folder, int port)
    {
        if (port is < 0 or > ushort.MaxValue)
            throw new InputException(
                $"--port {port}",
                "there is no such port",
                $"Give a number up to {ushort.MaxValue}."
            );
        await using WebApplication viewer = await ViewerHost.Start(AnyStorage.Instance, folder, port);
        Console.WriteLine($"Open {viewer.Urls.Single()}/ in a browser. Ctrl-C ends the viewer.");
        await viewer.WaitForShutdownAsync();
    }
}
