using DtiCluster.Formats.Tests.Support;
using Xunit.Abstractions;

namespace DtiCluster.Formats.Tests;

/// <summary>
/// Checks that ten times the usual input allocates only about ten times as much. Processor time is also printed, but is
/// meaningful only when these tests run alone.
/// </summary>
public sealed class GrowthTests(ITestOutputHelper output) : Desk
{
    [Fact]
    public void Manifest_rows() => AssertLinear(500, rows =>
        {
            Put($"{rows}/dwi.bval", "x");
            for (int row = 0; row < rows; row++)
                Put($"{rows}/id-{row}_dwi.nii", "x");
            Put(
                $"{rows}/list.csv",
                "subject,image,age\n"
                    + string.Concat(Enumerable.Range(0, rows).Select(row => $"{row},id-{row}_dwi.nii,30\n"))
            );
            return () => Assert.Equal(rows, Discover($"{rows}/list.csv").Scans.Count(scan => scan.Bval is not null));
        });

    [Fact]
    public void BIDS_subjects() => AssertLinear(200, subjects =>
        {
            string[] names = [.. Enumerable.Range(0, subjects).Select(subject => $"sub-{subject}")];
            Array.ForEach(names, name => Put($"{subjects}/{name}/dwi/{name}_dwi.nii", "x"));
            Put($"{subjects}/dwi.bval", "x");
            Put(
                $"{subjects}/participants.tsv",
                "participant_id\tage\n" + string.Concat(names.Select(name => $"{name}\t30\n"))
            );
            return () =>
                Assert.Equal(
                    subjects,
                    Discover($"{subjects}", new() { Participants = names }).Scans.Count(scan => scan.Bval is not null)
                );
        });

    [Fact]
    public void Bval_and_bvec_entries() => AssertLinear(288, volumes =>
        {
            Put("x.nii", (new NiftiFile { Sizes = [1, 1, 1, volumes], Values = new double[volumes] }).Bytes);
            Put(
                "x.bval",
                Scheme.Text([
                    [.. Enumerable.Repeat(1000.0, volumes)],
                ])
            );
            Put("x.bvec", Scheme.Text(Enumerable.Repeat<double[]>([0.6, 0, 0.8], volumes)));
            return () => Assert.Equal(volumes, Input("x.nii").Gradients!.Measurements.Count);
        });

    [Fact]
    public void NRRD_header_lines() => AssertLinear(288, volumes =>
        {
            string[] table =
            [
                "DWMRI_b-value:=1000",
                .. Enumerable.Range(0, volumes).Select(i => $"DWMRI_gradient_{i:D4}:=0.6 0 0.8"),
            ];
            Put("x.nrrd", [.. TextImages.NrrdHeader(volumes, more: table), .. new byte[240 * volumes]]);
            return () => Assert.Equal(volumes, Input("x.nrrd").Gradients!.Measurements.Count);
        });

    [Fact]
    public void Compressed_volumes() => AssertLinear(33, volumes =>
        {
            byte[] voxels = new byte[2 * 64 * 64 * 20 * volumes];
            new Random(1).GetItems<byte>([0, 1, 2, 3], voxels);
            Put("x.nii.gz", [.. new NiftiFile { Type = "i2", Sizes = [64, 64, 20, volumes] }.Header, .. voxels]);
            return () => Assert.Equal(volumes, Open("x.nii.gz").ReadAll().Channels);
        });

    /// <param name="prepare">Writes an input of a given size, and returns an action that reads it.</param>
    private void AssertLinear(int usual, Func<int, Action> prepare)
    {
        long Allocated(int size)
        {
            Action read = prepare(size);
            read();
            long before = GC.GetAllocatedBytesForCurrentThread();
            TimeSpan start = Environment.CpuUsage.TotalTime;
            read();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            output.WriteLine(
                $"{size}: {(Environment.CpuUsage.TotalTime - start).TotalMilliseconds:0.0} ms, {bytes / 1e6:0.00} MB"
            );
            return bytes;
        }

        long small = Allocated(usual);
        Assert.InRange(Allocated(10 * usual), small, 16 * small);
    }
}
