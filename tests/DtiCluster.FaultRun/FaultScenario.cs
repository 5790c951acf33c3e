using System.Diagnostics;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>
/// A series of faults, while one cohort goes through the cluster in a folder and in a bucket at once. The folder is
/// kept, with every node's log, unless all was well.
/// </summary>
internal sealed class Ordeal(string program, Random random, int subjects, int faults)
{
    private readonly Study study = new(Directory.CreateTempSubdirectory("dticluster-faults-").FullName);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private volatile int begun;

    public async Task<bool> Run(CancellationToken cancellation)
    {
        Say($"making {subjects} subjects in {study.Folder}, and the output of `run`");
        study.Write(subjects);
        Child.Run([program, "run", .. Study.Job(study.Input, study.Expected)]);
        using (var site = new Site(program, study.Folder))
        {
            await site.Start();
            site.Bucket.Upload(study.Input);
            Machine scheduler = await site.Whole(cancellation);
            JobSeries[] series =
            [
                new(site, new SharedFolder(study.Folder), study, Say),
                new(site, site.Bucket, study, Say),
            ];
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            Task[] running = [.. series.Select(jobs => jobs.Run(goesOn: () => begun < faults, stop.Token))];
            try
            {
                await Torment(site, scheduler, series, running, cancellation);
                await foreach (Task ended in Task.WhenEach(running).WithCancellation(cancellation))
                    await ended;
            }
            catch (Exception fault) when (fault is InvalidOperationException or TimeoutException)
            {
                Say(fault.Message);
                return false;
            }
            finally
            {
                // Their clients would wait for the cluster for ever.
                await stop.CancelAsync();
                await Task.WhenAll(running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        Directory.Delete(study.Folder, recursive: true);
        return true;
    }

    private async Task Torment(
        Site site,
        Machine scheduler,
        JobSeries[] series,
        Task[] running,
        CancellationToken cancellation
    )
    {
        // The first fault waits for the rounds, and the others fall where they may.
        await Wait.Until("a template's rounds", () =>
            series.Any(jobs => jobs.IsInRounds) || running.Any(jobs => jobs.IsFaulted)
        );
        int withinRounds = 0;
        foreach (Fault fault in new Faults(site, random).Draw().Take(faults))
        {
            await Task.WhenAll(running.Where(jobs => jobs.IsFaulted));
            JobSeries[] inRounds = [.. series.Where(jobs => jobs.IsInRounds)];
            withinRounds += inRounds.Length > 0 ? 1 : 0;
            int downings = site.Downings;
            string when = string.Concat(inRounds.Select(jobs => $", within the {jobs}'s rounds"));
            Say($"fault {++begun}{when}: {await fault.Inflict(scheduler)}");
            scheduler = await site.Whole(cancellation);
            if (fault.OfWorkers && site.Downings > downings)
                throw new InvalidOperationException("A worker's fault has cost a coordinator its place.");
        }

        Say($"{withinRounds} of {faults} faults began within a template's rounds");
    }

    private void Say(string text) => Console.WriteLine($"{clock.Elapsed:mm\\:ss} {text}");
}
