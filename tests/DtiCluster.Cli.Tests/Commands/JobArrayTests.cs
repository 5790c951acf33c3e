using System.Security.Cryptography;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Tests.Commands;

/// <summary>Runs one process per subject with a shared output folder, as a Slurm job array does.</summary>
public sealed class JobArrayTests : IDisposable
{
    private const int Subjects = 20;

    private static readonly string[] Steps = ["--step", "maps names=fa", "--step", "template", "--threads", "1"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Twenty_jobs_of_which_some_are_killed_and_a_last_run_leave_the_folder_of_one_run()
    {
        new PhantomFiles(LocalStorage.Instance).WriteCohort(
            folder["bids"],
            new DiffusionPhantom(new Shape(20, 24, 16)) { Volumes = 13 },
            Subjects,
            withMasks: true
        );
        var jobs = Enumerable
            .Range(1, Subjects)
            .Select(number => $"sub-{number:00}")
            .ToDictionary(
                subject => subject,
                subject => Shell.Start(folder.Root, ["run", "bids", "out", "--participant-label", subject, .. Steps])
            );
        string[] victims = [.. jobs.Keys.Where((_, index) => index % 4 == 0)];

        // Kill one job at once, and the others once they hold their leases.
        jobs[victims[0]].Kill();
        while (victims.Any(victim => !jobs[victim].HasExited))
        {
            Leased().Intersect(victims).ToList().ForEach(victim => jobs[victim].Kill());
            Thread.Sleep(100);
        }

        Assert.All(jobs.Keys.Except(victims), subject => jobs[subject].Expect(0));
        jobs.Values.ToList().ForEach(job => job.Dispose());
        Assert.Empty(
            jobs.Keys.Except(victims)
                .Except(File.ReadLines(folder["out/cohort.tsv"]).Select(line => line.Split('\t')[0]))
        );

        string last = Shell.Expect(0, folder.Root, ["run", "bids", "out", .. Steps]);
        Shell.Expect(0, folder.Root, ["run", "bids", "at-once", .. Steps]);

        Assert.Contains($"{victims[0]} done", last, StringComparison.Ordinal);
        Assert.All(jobs.Keys.Except(victims), subject =>
            Assert.Contains($"{subject} skipped", last, StringComparison.Ordinal)
        );
        Assert.Equal(Contents("at-once"), Contents("out"));
    }

    private string[] Leased()
    {
        try
        {
            return
            [
                .. Directory
                    .GetFiles(folder["out/.dticluster/work"], "*.lease", SearchOption.AllDirectories)
                    .Select(File.ReadAllText),
            ];
        }
        catch (IOException)
        {
            // The folder does not exist yet, or a job has just ended.
            return [];
        }
    }

    private string[] Contents(string output) =>
        [
            .. from path in Directory.GetFiles(folder[output], "*", SearchOption.AllDirectories)
            let name = Path.GetRelativePath(folder[output], path)
            where !name.StartsWith(".dticluster", StringComparison.Ordinal)
            orderby name
            select $"{name} {Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path)))}",
        ];
}
