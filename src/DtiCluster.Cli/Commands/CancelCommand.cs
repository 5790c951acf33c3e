using System.CommandLine;
using DtiCluster.Cli.Remote;
using DtiCluster.Cli.Terminal;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;

namespace DtiCluster.Cli.Commands;

internal static class CancelCommand
{
    public static Command Create()
    {
        var id = new Argument<string>("job") { Description = "The job's id, as shown by `submit` and `status`." };
        Command command = new Command("cancel", "Stop a job on a cluster. Its finished scans are kept.")
        {
            id,
        }.WithExamples("dticluster cancel \"$job\" --server http://127.0.0.1:8080");
        var server = new ServerOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using ClusterClient client = server.Connect(parsed);
                JobStatus job = (await client.Cancel(parsed.GetRequiredValue(id), cancellation)).Job;
                Console.WriteLine(
                    Words.Printable(
                        job.State is JobState.Cancelling or JobState.Cancelled
                            ? $"Job {job.Id} is {StatusText.Word(job.State)}. If you submit it again, it processes only the remaining scans."
                            : $"Job {job.Id} had already ended."
                    )
                );
            }
        );
        return command;
    }
}
