using DtiCluster.Server.Api;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>Twenty workers join one job, each does part of it, and all leave before it ends.</summary>
internal static class ManyWorkersScenario
{
    private const int Workers = 20;
    private const int Subjects = 300;

    public static async Task<bool> Run(string program)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("dticluster-crowd-");
        string In(string name) => Path.Combine(folder.FullName, name);
        Child.Run(
            program,
            "phantom",
            "cohort",
            In("bids"),
            "--subjects",
            $"{Subjects}",
            "--size",
            "40x48x32",
            "--volumes",
            "13"
        );
        Child.Run(program, "run", In("bids"), In("expected"), "--no-report");

        using (var cluster = new LoopbackCluster(program, folder.FullName))
        {
            cluster.StartCoordinator();
            string job = await cluster.Submit(new(In("bids"), In("output"), []) { NoReport = true });
            Child[] workers = [.. Enumerable.Range(0, Workers).Select(_ => cluster.StartWorker())];
            await Wait.Until($"{Workers} workers to work", async () =>
                (await cluster.Workers()).Count(worker => worker.TilesDone > 0) == Workers
            );
            Array.ForEach(workers, worker => worker.Terminate());
            int[] statuses = await Task.WhenAll(workers.Select(worker => worker.Exit()));
            JobStatus left = await cluster.WaitFor(job, status =>
                status.Waiting is not null || status.Ended is not null
            );
            Console.WriteLine($"{Workers} workers joined, processed {left.Tally.Done} of {Subjects} scans, and left.");
            if (statuses.Any(status => status != 0) || left.Ended is not null)
                throw new InvalidOperationException(
                    $"Not all workers exited cleanly before the job ended:\n{cluster.Logs}"
                );

            cluster.StartWorker();
            await cluster.WaitFor(job, status => status.Ended is not null);
        }

        if (OutputFolders.Differences(In("expected"), In("output")) is [_, ..] differences)
        {
            Console.WriteLine(string.Join('\n', differences));
            return false;
        }

        Console.WriteLine("Another worker finished the job, and the output is identical to that of `run`.");
        folder.Delete(recursive: true);
        return true;
    }
}
