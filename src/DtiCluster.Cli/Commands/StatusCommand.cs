using System.CommandLine;
using System.Text.Json;
using DtiCluster.Cli.Remote;
using DtiCluster.Cli.Terminal;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;

namespace DtiCluster.Cli.Commands;

internal static class StatusCommand
{
    public static Command Create()
    {
        var job = new Argument<string?>("job")
        {
            Description = "A job to show in full, with its stage, warnings and failures.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var json = new Option<bool>("--json") { Description = "Print JSON, with the fields of the API." };
        var all = new Option<bool>("--all")
        {
            Description = $"List every job, and not only the latest {JobList.MaxJobs}.",
        };
        Command command = new Command("status", "Show a cluster's nodes and jobs, or one job.")
        {
            job,
            all,
            json,
        }.WithExamples("dticluster status --server http://127.0.0.1:8080", "dticluster status \"$job\" --json");
        var server = new ServerOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using ClusterClient client = server.Connect(parsed);
                (object data, IEnumerable<string> lines) = await (
                    parsed.GetValue(job) is { } id
                        ? Job(client, id, cancellation)
                        : Cluster(client, parsed.GetValue(all), cancellation)
                );
                Console.WriteLine(
                    parsed.GetValue(json)
                        ? JsonSerializer.Serialize(data, ApiJson.ForClients)
                        : Words.Printable(string.Join('\n', lines))
                );
            }
        );
        return command;
    }

    private static async Task<(object, IEnumerable<string>)> Cluster(
        ClusterClient client,
        bool all,
        CancellationToken cancellation
    )
    {
        Node[] nodes = await client.Nodes(cancellation);
        JobPage page = await client.Jobs(cancellation);
        while (
            all
            && page.Jobs.Count < page.Total
            && await client.Jobs(cancellation, page.Jobs.Count) is { Jobs: [_, ..] older }
        )
            page = page with { Jobs = [.. page.Jobs, .. older] };
        return (
            new
            {
                nodes,
                page.Jobs,
                page.ScalingProblem,
            },
            StatusText.OfCluster(nodes, page)
        );
    }

    private static async Task<(object, IEnumerable<string>)> Job(
        ClusterClient client,
        string id,
        CancellationToken cancellation
    )
    {
        JobDescription description = await client.Job(id, cancellation);
        List<SubjectView> failures = [];
        while (
            failures.Count < description.Job.Tally.Failed
            && await client.Subjects(id, failures.Count, SubjectState.Failed, cancellation)
                is { Subjects: [_, ..] more }
        )
        {
            failures.AddRange(more);
        }

        SubjectPage warned = await client.SubjectsWithWarnings(id, cancellation);
        return (
            new
            {
                description.Job,
                description.Request,
                description.Warnings,
                description.Notices,
                description.Stages,
                description.Excluded,
                failures,
                warned = warned.Subjects,
            },
            StatusText.OfJob(description, failures, warned)
        );
    }
}
