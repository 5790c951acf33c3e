using System.Diagnostics;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Tests.Commands;

public sealed class RunCommandTests : IDisposable
{
    private static readonly string[] Job = ["run", "bids", "out", "--no-report", "--step", "maps names=fa"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_bad_scan_fails_alone_and_the_same_command_does_what_is_left()
    {
        WriteCohort(3);
        string scan = folder["bids/sub-02/dwi/sub-02_dwi.nii.gz"];
        byte[] whole = File.ReadAllBytes(scan);
        File.WriteAllBytes(scan, whole[..(whole.Length / 2)]);

        string printed = Shell.Expect(1, folder.Root, Job);
        Assert.Contains($"sub-02 failed: {scan}", printed, StringComparison.Ordinal);
        Assert.Contains("2 done, 0 skipped, 1 failed", printed, StringComparison.Ordinal);

        File.WriteAllBytes(scan, whole);
        Assert.Contains("1 done, 2 skipped, 0 failed", Shell.Expect(0, folder.Root, Job), StringComparison.Ordinal);
    }

    [Fact]
    public void A_dry_run_lists_every_problem_and_writes_nothing()
    {
        WriteCohort(3);
        File.Delete(folder["bids/sub-01/dwi/sub-01_dwi.bvec"]);
        folder.Write("bids/sub-03/dwi/sub-03_dwi.bval", "0 1000");

        string printed = Shell.Expect(1, folder.Root, [.. Job, "--dry-run"]);
        Assert.Matches(
            @"(?s)sub-01 would fail.*bvec.*sub-02: diffusion-weighted.*sub-03 would fail.*1 ready, 2 would fail",
            printed
        );
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Theory]
    [InlineData("Did you mean '--threads'?", "--thraeds", "2")]
    [InlineData("in quotes", "--step", "smooth", "fwhm=4")]
    [InlineData("Did you mean 'smooth'?", "--step", "smoth")]
    [InlineData("Did you mean 'standard'?", "--pipeline", "standart")]
    [InlineData("like 500M", "--memory", "plenty")]
    [InlineData("bids")]
    public void A_mistake_is_refused_before_any_work(string fix, params string[] options)
    {
        Assert.Contains(
            fix,
            Shell.Expect(2, folder.Root, ["run", "bids", "out", .. options]),
            StringComparison.Ordinal
        );
        Assert.False(Directory.Exists(folder["out"]));
    }

    [SkippableTheory]
    [InlineData("-TERM", 130)]
    [InlineData("-KILL", 137)]
    public void An_interrupted_run_leaves_only_complete_results_and_can_be_resumed(string signal, int status)
    {
        string kill = Surroundings.Require("kill");
        WriteCohort(120);
        using (Process run = Shell.Start(folder.Root, [.. Job, "--threads", "1"]))
        {
            while (!run.StandardOutput.ReadLine()!.EndsWith(" done", StringComparison.Ordinal))
                continue;
            Process.Start(kill, [signal, $"{run.Id}"]).WaitForExit();
            run.Expect(status);
        }

        var early = Directory
            .GetDirectories(folder["out"], "sub-*")
            .SelectMany(subject => Directory.GetFiles(subject, "*", SearchOption.AllDirectories))
            .ToDictionary(path => path, File.ReadAllBytes);
        Assert.Matches(@"\b[1-9]\d* done, [1-9]\d* skipped, 0 failed", Shell.Expect(0, folder.Root, Job));
        Assert.All(early, file => Assert.Equal(File.ReadAllBytes(file.Key), file.Value));
        Assert.Empty(Directory.GetFileSystemEntries(folder["out/.dticluster/work"]));
    }

    [Fact]
    public void The_bids_app_conventions_work()
    {
        WriteCohort(2);
        string[] options =
        [
            "--pipeline",
            "maps",
            "--step",
            "template",
            "--no-report",
            "--nprocs",
            "1",
            "--memory",
            "800",
        ];

        string printed = Shell.Expect(0, folder.Root, ["run", "bids", "out", "participant", .. options]);
        Assert.Contains("read as megabytes", printed, StringComparison.Ordinal);
        Assert.NotEmpty(Directory.GetFiles(folder["out/sub-01/dwi"], "*param-fa*"));
        Assert.False(Directory.Exists(folder["out/group"]));

        Assert.Contains(
            "0 done, 2 skipped",
            Shell.Expect(0, folder.Root, ["run", "bids", "out", "group", .. options]),
            StringComparison.Ordinal
        );
        Assert.NotEmpty(Directory.GetFiles(folder["out/group"]));
    }

    [Theory]
    [InlineData("needs <output>")]
    [InlineData("Did you mean 'participant'?", "out", "participants")]
    [InlineData("a subject's folder of raw data", "bids/sub-01/results")]
    [InlineData("cannot be written", "bids/participants.tsv/out", "--dry-run")]
    public void A_wrong_or_missing_argument_is_named(string said, params string[] words)
    {
        WriteCohort(1);

        Assert.Contains(said, Shell.Expect(2, folder.Root, ["run", "bids", .. words]), StringComparison.Ordinal);
    }

    private void WriteCohort(int subjects) =>
        new PhantomFiles(LocalStorage.Instance).WriteCohort(
            folder["bids"],
            new DiffusionPhantom(new Shape(20, 24, 16)) { Volumes = 13 },
            subjects,
            withMasks: true
        );
}
