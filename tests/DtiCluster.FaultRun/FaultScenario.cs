using System.Diagnostics;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>
/// A series of faults, while one cohort goes through the cluster in a folder and in a bucket at once. The folder is
/// kept, with every node's log, if the run fails.
/// </summary>
internal sealed class FaultScenario(string program, Random random, int subjects, int faults)
{
    private readonly Study study = new(Directory.CreateTempSubdirectory("dticluster-faults-").FullName);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private volatile int faultsStarted;

    public async Task<bool> Run(CancellationToken cancellation)
    {
        Log($"Writing {subjects} subjects and the output of `run` to {study.Folder}.");
        study.Write(subjects);
        Child.Run([program, "run", .. Study.Job(study.Input, study.Expected)]);
        using (var cluster = new TestCluster(program, study.Folder))
        {
            await cluster.Start();
            cluster.Bucket.Upload(study.Input);
            Machine scheduler = await cluster.WaitUntilHealthy(cancellation);
            JobSeries[] series =
            [
                new(cluster, new SharedFolder(study.Folder), study, Log),
                new(cluster, cluster.Bucket, study, Log),
            ];
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            Task[] running =
            [
                .. series.Select(jobs => jobs.Run(shouldContinue: () => faultsStarted < faults, stop.Token)),
            ];
            try
            {
                await InjectFaults(cluster, scheduler, series, running, cancellation);
                await foreach (Task ended in Task.WhenEach(running).WithCancellation(cancellation))
                    await ended;
            }
            catch (Exception fault) when (fault is InvalidOperationException or TimeoutException)
            {
                Log(fault.Message);
                return false;
            }
            finally
            {
                // Otherwise the jobs' clients would wait for the cluster indefinitely.
                await stop.CancelAsync();
                await Task.WhenAll(running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        Directory.Delete(study.Folder, recursive: true);
        return true;
    }

    private async Task InjectFaults(
        TestCluster cluster,
        Machine scheduler,
        JobSeries[] series,
        Task[] running,
        CancellationToken cancellation
    )
    {
        // Only the first fault is timed to coincide with the template's rounds.
        await Wait.Until("a template's rounds", () =>
            series.Any(jobs => jobs.IsInRounds) || running.Any(jobs => jobs.IsFaulted)
        );
        int withinRounds = 0;
        foreach (Fault fault in new Faults(cluster, random).Draw().Take(faults))
        {
            await Task.WhenAll(running.Where(jobs => jobs.IsFaulted));
            JobSeries[] inRounds = [.. series.Where(jobs => jobs.IsInRounds)];
            withinRounds += inRounds.Length > 0 ? 1 : 0;
            int rejoins = cluster.Rejoins;
            string when = string.Concat(inRounds.Select(jobs => $", within the {jobs}'s rounds"));
            Log($"Fault {++faultsStarted}{when}: {await fault.Inject(scheduler)}.");
            scheduler = await cluster.WaitUntilHealthy(cancellation);
            if (fault.SparesCoordinators && cluster.Rejoins > rejoins)
                throw new InvalidOperationException(
                    "A fault of a worker or the bucket caused a coordinator to be downed."
                );
        }

        Log($"{withinRounds} of {faults} faults began within a template's rounds.");
    }

    private void Log(string text) => Console.WriteLine($"{clock.Elapsed:mm\\:ss} {text}");
}
