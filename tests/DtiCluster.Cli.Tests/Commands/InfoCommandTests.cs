using DtiCluster.Cli.Tests.Support;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Tests.Commands;

public sealed class InfoCommandTests : IDisposable
{
    private static readonly DiffusionPhantom Phantom = new(new Shape(12, 14, 10)) { Volumes = 13 };

    private readonly TempFolder folder = new();
    private readonly PhantomFiles files = new(LocalStorage.Instance);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_scan_is_described_with_its_shells_its_warnings_and_its_errors()
    {
        string scan = files.WriteScan(folder["x"], Phantom, withMask: true);
        folder.Write("x_dwi.bval", "0 995 1000 1005 1000 1000 1000 3000 3000 3000 3000 3000 3000");
        Assert.Matches(
            "(?s)NIfTI-1.*12×14×10.*LAS.*bvec frame.*1 at b = 0, 6 at b = 1000, 6 at b = 3000.*brain_mask.*Warning.*max-b",
            Info(0, scan)
        );
        Assert.Matches(
            "(?s)12×14×10.*Cannot run.*2 b-values.*13 volumes",
            Info(0, scan, "--bval", folder.Write("short.bval", "0 1000"))
        );

        File.WriteAllBytes(scan, File.ReadAllBytes(scan)[..^50]);
        Assert.Contains("truncated", Info(2, scan), StringComparison.Ordinal);
    }

    [Fact]
    public void Tensors_are_described_with_their_convention_and_a_dry_run_agrees()
    {
        string tensors = files.WriteTensors(folder["t.nii.gz"], Phantom.Grid, Phantom.Truth());
        File.Delete(folder["t.json"]);
        Assert.Matches("fsl tensors .inferred from the data.*mm²/s", Info(0, tensors));
        Assert.Matches(
            "contradict mrtrix",
            Shell.Expect(0, folder.Root, "run", tensors, "out", "--dry-run", "--tensor-format", "mrtrix")
        );
    }

    private string Info(int status, params string[] arguments) =>
        Shell.Expect(status, folder.Root, ["info", .. arguments]);
}
