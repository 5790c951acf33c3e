using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>Submits the study repeatedly in one store. Each job must succeed and match the output of `run`.</summary>
internal sealed class JobSeries(TestCluster cluster, IStore store, Study study, Action<string> log)
{
    public const string RecordFolder = ".dticluster/records";

    private static readonly TimeSpan JobTimeout = 10 * Wait.Long;

    private volatile int number = 1;

    /// <summary>Whether the current job has started the template's rounds, and no scan has passed them yet.</summary>
    public bool IsInRounds =>
        store.Records(Output).ToArray() is var records
        && records.Contains("register (cohort).json")
        && !records.Any(record => record.Contains("(second pass)", StringComparison.Ordinal));

    private string Output => $"output-{number}";

    /// <param name="shouldContinue">Whether to start one more job.</param>
    public async Task Run(Func<bool> shouldContinue, CancellationToken cancellation)
    {
        do
        {
            using Child client = await Submit(cancellation);
            if (await client.Exit(JobTimeout).WaitAsync(cancellation) != 0)
                throw new InvalidOperationException($"Job {number} in the {store} failed:\n{client.Output}");
            string done = Output;
            string name = $"{store}-job-{number++}";
            string kept = Path.Combine(study.Folder, name);
            store.MoveOut(done, kept);
            if (OutputFolders.Differences(study.Expected, kept) is [_, ..] differences)
                throw new InvalidOperationException($"In {kept}:\n{string.Join('\n', differences)}");
            log($"All {OutputFolders.Visible(kept).Length} files of {name} are identical to those of `run`.");
        } while (shouldContinue());
    }

    public override string ToString() => $"{store}";

    /// <summary>Starts clients until the job is accepted, because each gives up after 30 s.</summary>
    private async Task<Child> Submit(CancellationToken cancellation)
    {
        string[] command =
        [
            "submit",
            .. Study.Job($"{store.Root}/{Study.InputName}", $"{store.Root}/{Output}"),
            "--wait",
        ];
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Child client = cluster.Client(cluster.Coordinators[2], command);
            bool HasPrinted(string text) => client.Output.Contains(text, StringComparison.Ordinal);
            bool IsAccepted() => HasPrinted(" on https://");
            await Wait.Until("a job to be accepted", () => IsAccepted() || client.HasExited);
            if (client.HasExited)
                await client.Exit();
            if (IsAccepted() || !HasPrinted("Trying again."))
                return client;
            log($"A job in the {store} was not accepted: {client.Output.Split('\n')[^1]}");
            client.Dispose();
        }
    }
}
