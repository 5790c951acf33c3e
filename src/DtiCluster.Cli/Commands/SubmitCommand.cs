using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Remote;
using DtiCluster.Cli.Terminal;
using DtiCluster.Contracts;
using DtiCluster.Server.Api;

namespace DtiCluster.Cli.Commands;

internal static class SubmitCommand
{
    private static readonly TimeSpan SubmitTimeout = TimeSpan.FromSeconds(30);

    public static Command Create()
    {
        Command command = new Command(
            "submit",
            "Process scans on a cluster. Its nodes must see the files under the same paths."
        ).WithExamples(
            "dticluster submit /data/bids /data/results --server http://127.0.0.1:8080 --wait",
            "job=$(dticluster submit /data/bids /data/results --server https://dticluster:8443 --token-file token --ca-file ca.crt)"
        );
        var wait = new Option<bool>("--wait")
        {
            Description = "Wait until the job ends, and exit as `run` would. Otherwise print its id.",
        };
        JobOptions job = new(command);
        ServerOptions server = new(command);
        command.Options.Add(wait);
        command.SetAction(
            async (parsed, _) =>
            {
                JobRequest request = job.Read(parsed);
                if (job.IsDryRun(parsed))
                    return DryRun.Print(request, memory: null);
                using ClusterClient client = server.Connect(parsed);
                return await Submit(client, request, parsed.GetValue(wait));
            }
        );
        return command;
    }

    private static async Task<int> Submit(ClusterClient client, JobRequest request, bool wait)
    {
        client.RetryTimeout = SubmitTimeout;
        client.OnOutage = trouble => Console.Error.WriteLine($"{Words.Printable(trouble)} Trying again.");
        Receipt receipt = await client.Submit(request, CancellationToken.None);
        string id = Words.Printable(receipt.Id);
        Console.WriteLine(wait ? $"Job {id} {(receipt.IsNew ? "is" : "was already")} on {client.Server}" : id);
        if (!wait)
            return ExitStatus.AllDone;

        // The job is in the journal and survives any outage of the coordinators, so wait for them indefinitely.
        client.RetryTimeout = TimeSpan.MaxValue;
        using var interrupt = new Interrupt();
        try
        {
            return await JobDisplay.Show(request, report =>
                new RemoteJob(client, receipt.Id, report).Follow(interrupt.Token)
            );
        }
        catch (Exception) when (interrupt.Token.IsCancellationRequested)
        {
            Console.WriteLine(
                $"The job is still running. The same command follows it again, and `dticluster cancel {id}` stops it."
            );
            return ExitStatus.Interrupted;
        }
    }
}
