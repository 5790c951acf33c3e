using System.Globalization;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Server.Api;
using DtiCluster.Storage;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

/// <summary>The steps of DtiCluster.ExampleSteps, each one file, on real worker processes.</summary>
[Collection(nameof(Cluster))]
public sealed class ExampleStepTests : IDisposable
{
    private const int Subjects = 3;

    private static readonly string Program = Path.Combine(
        AppContext.BaseDirectory,
        "DtiCluster.ExampleSteps" + (OperatingSystem.IsWindows() ? ".exe" : "")
    );

    private readonly Bench bench = new();

    [Fact]
    public void The_manuals_example_is_the_one_that_compiles_and_it_averages()
    {
        string source = File.ReadAllText(
            Path.Combine(Surroundings.Checkout, "tests", "DtiCluster.ExampleSteps", "BoxStep.cs")
        );
        string manual = File.ReadAllText(Path.Combine(Surroundings.Checkout, "docs", "architecture.md"));
        Assert.Contains(
            source[source.IndexOf("internal", StringComparison.Ordinal)..],
            manual,
            StringComparison.Ordinal
        );

        // One voxel is e³ times the rest, so the mean logarithm of each cube of 27 that holds it is 1/9.
        string input = TestScans.WriteTensors(bench.Folder["t.nii.gz"], TestScans.Grid, (x, y, z) =>
            1e-3 * ((x, y, z) == (9, 8, 6) ? Math.Exp(3) : 1) * Matrix3.Identity
        );
        Volume md = Run(input, "box", "maps names=md").Map("md");
        Assert.Equal(1e-3 * Math.Exp(1.0 / 9), md[10, 9, 7], 1e-8);
        Assert.Equal(1e-3, md[11, 8, 6], 1e-8);
    }

    [Fact]
    public async Task Volumes_are_changed_and_a_loop_resumes_after_a_kill_in_its_second_round()
    {
        string[] steps = ["attenuate by=0.0005", "maps names=md desc=before", "harmonise", "maps names=md"];
        var request = new JobRequest(WriteCohort(), bench.Folder["out"], steps) { NoReport = true, TileSlices = 3 };
        string gate = bench.Folder.Write("gate", "");
        using var cluster = new LoopbackCluster(Program, bench.Folder.Root) { Variables = { ["EXAMPLE_GATE"] = gate } };
        await cluster.Form(workers: 2);
        string job = await cluster.Submit(request);
        await Wait.Until("the second round", () => File.Exists(gate + ".reached"));
        cluster.KillAll();
        Dictionary<string, DateTime> before = Records(request.Output);
        Assert.Contains("harmonise (cohort, round 1)", before.Keys);
        Assert.DoesNotContain("sub-02 (harmonise, round 2)", before.Keys);

        File.Delete(gate);
        await cluster.Form(workers: 2);
        JobStatus ended = await cluster.WaitFor(job, status => status.Ended is not null);
        Assert.Equal(
            (JobState.Done, Subjects, 0, 0),
            (ended.State, ended.Tally.Done, ended.Tally.Failed, ended.Tally.Unfinished)
        );
        Dictionary<string, DateTime> after = Records(request.Output);
        Assert.Empty(before.Except(after));
        Assert.Equal(3, after.Keys.Count(name => name.StartsWith("harmonise", StringComparison.Ordinal)));

        // One scan by itself spreads over both workers, so its volumes are split by slab and by volume.
        var single = new JobRequest(
            Directory.GetFiles(request.Input, "sub-00_dwi.nii.gz", SearchOption.AllDirectories)[0],
            bench.Folder["single"],
            steps[..2]
        )
        {
            NoReport = true,
            TileSlices = 3,
        };
        await cluster.Complete(single);
        Assert.Empty(OutputFolders.Differences(Run(single.Input, steps[..2]).Root, single.Output));

        Results local = Run(request.Input, steps);
        Assert.Empty(OutputFolders.Differences(local.Root, request.Output));
        AssertValues(local);
    }

    public void Dispose() => bench.Dispose();

    private static void AssertValues(Results results)
    {
        double[] sizes = [.. results.Table.Select(row => double.Parse(row["md_mean"], CultureInfo.InvariantCulture))];
        for (int subject = 0; subject < Subjects; subject++)
        {
            Matrix3 mirrored = TestScans.Tensor(9, 8, TestScans.Grid.Shape.Depth - 1 - 2);
            double attenuated = (1 + subject) * (mirrored[0, 0] + mirrored[1, 1] + mirrored[2, 2]) / 3 + 0.0005;
            Assert.Equal(attenuated, results.Read($"sub-0{subject}*desc-before_param-md*.gz")[9, 8, 2], 1e-7);

            double size = sizes.Average() + (sizes[subject] - sizes.Average()) / 4;
            Assert.Equal(
                attenuated * size / sizes[subject],
                results.Read($"sub-0{subject}_model-tensor_param-md*.gz")[9, 8, 2],
                1e-7
            );
        }
    }

    private static Dictionary<string, DateTime> Records(string output) =>
        Directory
            .GetFiles(Path.Combine(output, IResultStore.Hidden, "records"))
            .ToDictionary(path => Path.GetFileNameWithoutExtension(path), File.GetLastWriteTimeUtc);

    /// <summary>Subject n has n + 1 times the test scans' tensors.</summary>
    private string WriteCohort()
    {
        for (int subject = 0; subject < Subjects; subject++)
            TestScans.WriteDwi(bench.Folder[$"in/sub-0{subject}/dwi/sub-0{subject}"], corrupt: (_, _, _, _, signal) =>
                1000 * Math.Pow(signal / 1000, 1 + subject)
            );
        return bench.Folder["in"];
    }

    private Results Run(string input, params string[] steps)
    {
        string output = bench.Folder[$"out-{Guid.NewGuid():N}"];
        Child.Run([
            Program,
            "run",
            input,
            output,
            "--no-report",
            .. steps.SelectMany(step => new[] { "--step", step }),
        ]);
        return new(output, []);
    }
}
