using DtiCluster.Cli.Tests.Support;

namespace DtiCluster.Cli.Tests.Commands;

public sealed class PhantomCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("cohort --subjects 3 --volumes 7", "in", "fit", 3)]
    [InlineData("paired", "in", "structure-tensor", 1)]
    [InlineData("texture --noise 0", "in/texture_T1w.nii.gz", "structure-tensor directions=6", 1)]
    [InlineData("orientation-edge --noise 0.1 --seed 2", "in/orientation-edge_tensor.nii.gz", "edges", 1)]
    public void Run_accepts_every_kind_of_phantom(string arguments, string input, string step, int scans)
    {
        string[] words = arguments.Split(' ');
        Shell.Expect(0, folder.Root, ["phantom", words[0], "in", "--size", "16x20x14", .. words[1..]]);

        string printed = Shell.Expect(0, folder.Root, "run", input, "out", "--step", step, "--no-report");

        Assert.Contains($"{scans} done, 0 skipped, 0 failed", printed, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("brian out", "brain")]
    [InlineData("brain out --size 10x10", "96x96x60")]
    [InlineData("brain out --volumes 6", "from 7")]
    [InlineData("square out --noise NaN", "out of range")]
    [InlineData("square out --subjects 2", "does not apply")]
    [InlineData("brain .", "not empty")]
    public void A_mistake_is_refused_and_nothing_is_written(string arguments, string message)
    {
        string scan = folder.Write("scan.nii", "mine");

        Assert.Contains(
            message,
            Shell.Expect(2, folder.Root, ["phantom", .. arguments.Split(' ')]),
            StringComparison.Ordinal
        );
        Assert.Equal([scan], Directory.GetFileSystemEntries(folder.Root));
    }

    public void Dispose() => folder.Dispose();
}
