using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>The cohort, again and again in one store. Each job must succeed, and give the files of `run`.</summary>
internal sealed class JobSeries(Site site, IStore store, Study study, Action<string> say)
{
    public const string RecordFolder = ".dticluster/records";

    private static readonly TimeSpan LongestJob = 10 * Wait.Long;

    private volatile int number = 1;

    /// <summary>Whether the present job has begun the template's rounds, and no scan has gone on beyond them.</summary>
    public bool IsInRounds =>
        store.Records(Output).ToArray() is var records
        && records.Contains("register (cohort).json")
        && !records.Any(record => record.Contains("(second pass)", StringComparison.Ordinal));

    private string Output => $"output-{number}";

    /// <param name="goesOn">Whether to start one more job.</param>
    public async Task Run(Func<bool> goesOn, CancellationToken cancellation)
    {
        do
        {
            using Child client = await Submit(cancellation);
            if (await client.Exit(LongestJob).WaitAsync(cancellation) != 0)
                throw new InvalidOperationException($"Job {number} in the {store} failed:\n{client.Output}");
            string done = Output;
            string name = $"{store}-job-{number++}";
            string kept = Path.Combine(study.Folder, name);
            store.MoveOut(done, kept);
            if (OutputFolders.Differences(study.Expected, kept) is [_, ..] differences)
                throw new InvalidOperationException($"In {kept}:\n{string.Join('\n', differences)}");
            say($"{name}: all {OutputFolders.Visible(kept).Length} files are those of `run`, bit for bit");
        } while (goesOn());
    }

    public override string ToString() => $"{store}";

    /// <summary>A client gives up on a cluster that accepts nothing for 30 s, so it may take more than one.</summary>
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
            Child client = site.Client(site.Coordinators[2], command);
            bool Says(string text) => client.Output.Contains(text, StringComparison.Ordinal);
            bool IsAccepted() => Says(" on https://");
            await Wait.Until("a job to be accepted", () => IsAccepted() || client.HasExited);
            if (client.HasExited)
                await client.Exit();
            if (IsAccepted() || !Says("Trying again."))
                return client;
            say($"a job in the {store} was not accepted: {client.Output.Split('\n')[^1]}");
            client.Dispose();
        }
    }
}
