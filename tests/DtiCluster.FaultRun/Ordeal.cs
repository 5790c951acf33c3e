using System.Diagnostics;
using DtiCluster.Contracts;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>
/// One cohort, a series of faults while it is processed, and the verdict. The folder is kept, with every node's log,
/// unless all was well.
/// </summary>
internal sealed class Ordeal(string program, Random random, int subjects, int faults)
{
    private const int LargeEvery = 5;

    /// <summary>Halos, transposes, graph blocks, a cohort step and a second pass.</summary>
    private static readonly string[] Steps = ["smooth", "filter", "save", "edges", "diffusion-map scope=cohort"];

    private readonly string folder = Directory.CreateTempSubdirectory("dticluster-faults-").FullName;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    private string Input => Path.Combine(folder, "bids");

    private string Expected => Path.Combine(folder, "expected");

    public async Task<bool> Run(CancellationToken cancellation)
    {
        Say($"making {subjects} subjects in {folder}, and the output of `run`");
        string memory = WriteCohort();
        Child.Run([program, "run", .. Job(Expected)]);
        using (var site = new Site(program, folder, memory))
        {
            await site.Start();
            var left = new Queue<Fault>(new Faults(site, random).Draw().Take(faults));

            // On a fast machine the cohort may end before the faults do. It then goes through again.
            for (int round = 1; left.Count > 0; round++)
            {
                string output = Path.Combine(folder, $"output-{round}");
                int met = await Torment(site, output, left, cancellation);
                if (OutputFolders.Differences(Expected, output) is [_, ..] differences)
                {
                    Say(string.Join('\n', differences));
                    return false;
                }

                Say(
                    $"job {round} met {met} faults, and all its "
                        + $"{OutputFolders.Visible(output).Length} files are those of `run`, bit for bit"
                );
            }
        }

        Directory.Delete(folder, recursive: true);
        return true;
    }

    /// <returns>A --memory with which the large subjects need two workers, so that faults hit transfers too.</returns>
    private string WriteCohort()
    {
        var files = new PhantomFiles(LocalStorage.Instance);
        for (int number = 0; number < subjects; number++)
        {
            string subject = $"sub-{number:000}";
            string dwi = Directory.CreateDirectory(Path.Combine(Input, subject, "dwi")).FullName;
            Shape shape = number % LargeEvery == 0 ? new(60, 72, 48) : new(40, 48, 32);
            files.WriteScan(
                Path.Combine(dwi, subject),
                new DiffusionPhantom(shape) { Volumes = 13, Seed = number },
                withMask: true
            );
        }

        var request = new JobRequest(Input, Expected, Pipeline.Parse(Steps, folder).Texts) { NoReport = true };
        Demand large = JobPlan
            .PlanScan(LocalStorage.Instance, request, new JobPlan(LocalStorage.Instance, request).Cohort.Scans[0])
            .Demand;
        return $"{large.BytesPerMember(1) - 1}";
    }

    /// <returns>How many faults began before the job had ended.</returns>
    private async Task<int> Torment(Site site, string output, Queue<Fault> left, CancellationToken cancellation)
    {
        Machine scheduler = await site.Whole(cancellation);
        using Child client = site.Client(site.Coordinators[2], ["submit", .. Job(output), "--wait"]);
        int Started() => Directory.Exists(output) ? Directory.GetDirectories(output, "sub-*").Length : 0;
        await Wait.Until("the first subject", () => Started() > 0 || client.HasExited);
        int met = 0;
        while (
            !client.HasExited
            && !File.Exists(Path.Combine(output, CohortTable.FileName))
            && left.TryDequeue(out Fault? fault)
        )
        {
            int downings = site.Downings;
            Say($"fault {++met}: {await fault.Inflict(scheduler)}; {Started()} subjects have files");
            scheduler = await site.Whole(cancellation);
            if (fault.OfWorkers && site.Downings > downings)
                throw new InvalidOperationException("A worker's fault has cost a coordinator its place.");
        }

        return await client.Exit(5 * Wait.Long) == 0
            ? met
            : throw new InvalidOperationException($"The job failed:\n{client.Output}");
    }

    private string[] Job(string output) =>
        [Input, output, "--no-report", .. Steps.SelectMany(step => new[] { "--step", step })];

    private void Say(string text) => Console.WriteLine($"{clock.Elapsed:mm\\:ss} {text}");
}
