using System.Globalization;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Server.Api;
using DtiCluster.Server.Viewer;
using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;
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

    [Fact]
    public async Task A_new_map_is_registered_smoothed_tested_drawn_and_viewed_with_no_other_edit()
    {
        string list = TestStudy.Write(bench, subjects: 8);
        string[] steps =
        [
            "spread",
            $"register to={TestStudy.Image(bench, 2)} type=rigid",
            "smooth fwhm=2",
            "maps names=spread",
            "compare by=group of=spread permutations=70",
        ];
        var request = new JobRequest(list, bench.Folder["cluster"], steps) { TileSlices = 4 };
        using var cluster = new LoopbackCluster(Program, bench.Folder.Root);
        await cluster.Form(workers: 2);
        await cluster.Complete(request);
        var local = new Results(bench.Folder["local"], []);
        Child.Run([Program, "run", list, local.Root, .. steps.SelectMany(step => new[] { "--step", step })]);
        Assert.Empty(OutputFolders.Differences(local.Root, request.Output));

        // In the lesion, the patients' largest eigenvalue is e^0.8 times the controls' e^0.28 µm²/ms. Smoothing takes a little off.
        double planted = 1e-3 * Math.Exp(0.28) * (Math.Exp(0.8) - 1);
        Assert.InRange(
            local.Read("group_space-template_*param-effect_dwimap.nii.gz")[9, 8, 6],
            0.85 * planted,
            1.05 * planted
        );
        Assert.InRange(local.Read("group_space-template_*param-pfwe_dwimap.nii.gz")[9, 8, 6], 0, 0.05);

        string report = File.ReadAllText(Path.Combine(local.Root, JobReport.FileName));
        Assert.Contains(
            Path.GetFileName(local.Find("sub-00_desc-spread_overview.jpg")),
            report,
            StringComparison.Ordinal
        );
        Assert.Contains("largest minus smallest eigenvalue", report, StringComparison.OrdinalIgnoreCase);
        ViewerScan viewed = new ResultFolder(LocalStorage.Instance, local.Root).Scans.Single(scan =>
            scan.Source == "sub-00_space-template"
        );
        Assert.Contains(viewed.Images, image => image.Label == "spread");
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
