using System.Globalization;
using System.Numerics;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class TrackStepTests : IDisposable
{
    private readonly Bench bench = new();
    private readonly string scan;

    public TrackStepTests() => scan = TestScans.WriteDwi(bench.Folder["scan"]);

    [Fact]
    public void Both_formats_hold_the_same_lines_with_the_step_and_length_asked_for()
    {
        Results results = bench.Run(
            scan,
            "track count=50 step=0.7 min-length=25",
            "track count=50 step=0.7 min-length=25 format=trk"
        );
        Vector3[][] tck = Lines(results, "*_tractogram.tck");
        Vector3[][] trk = Lines(results, "*_tractogram.trk");

        Assert.Equal(50, tck.Length);
        Assert.Equal(tck.Select(line => line.Length), trk.Select(line => line.Length));
        Assert.All(tck.SelectMany(line => line).Zip(trk.SelectMany(line => line)), pair =>
            Assert.InRange(Vector3.Distance(pair.First, pair.Second), 0, 1e-4)
        );
        Assert.All(tck, line => Assert.Equal(0.7, Vector3.Distance(line[0], line[1]), 1e-4));
        Assert.All(tck, line => Assert.True(0.7 * (line.Length - 1) >= 25));
        Assert.Equal("50", results.Table[0]["streamlines"]);
    }

    [Fact]
    public void Every_line_passes_through_the_seed_image()
    {
        TestScans.WriteImage(bench.Folder["scan_seeds.nii.gz"], TestScans.Grid, 1, (x, y, z, _) =>
            (x, y, z) == (9, 5, 7) ? 3 : 0
        );

        Results results = bench.Run(
            scan,
            "track count=20 seeds={source}_seeds.nii.gz",
            "track count=20 seeds={source}_seeds.nii.gz seed=5 desc=other"
        );

        static bool InSeedVoxel(Vector3 point) =>
            TestScans.Grid.ToWorld.Inverse * new Vec3(point.X, point.Y, point.Z) is var v
            && (Math.Round(v.X), Math.Round(v.Y), Math.Round(v.Z)) == (9, 5, 7);
        Vector3[][] lines = Lines(results, "scan_tractogram.tck");
        Assert.Equal(20, lines.Count(line => line.Any(InSeedVoxel)));
        Assert.NotEqual(lines[0], Lines(results, "scan_desc-other_tractogram.tck")[0]);
    }

    [Theory]
    [InlineData("threshold=0.99", "no voxel of the mask has an FA of 0.99")]
    [InlineData("min-length=500 step=3", "seeds gave no others of 500 mm")]
    [InlineData("angle=0.1 min-length=40", "raise its angle")]
    public void With_nothing_to_track_the_file_is_empty_and_a_warning_says_why(string parameters, string reason)
    {
        Results results = bench.Run(scan, $"track {parameters}");

        Assert.Empty(Lines(results, "*.tck"));
        Assert.Contains(reason, results.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("tck")]
    [InlineData("trk")]
    public void A_file_that_was_cut_short_is_refused(string format)
    {
        string path = bench.Run(scan, $"track count=5 format={format}").Find($"*.{format}");
        byte[] whole = File.ReadAllBytes(path);

        Assert.All([3, 100, 260, 1004, whole.Length - 12, whole.Length - 1], length =>
        {
            File.WriteAllBytes(path, whole[..length]);
            Assert.Throws<InputException>(() => TractogramFile.Read(LocalStorage.Instance, path));
        });
    }

    [SkippableFact]
    public void Mrtrix_counts_our_lines_and_finds_them_in_the_mask()
    {
        Results results = bench.Run(scan, "track count=40");
        string tck = results.Find("*.tck");
        string means = bench.Folder["means.txt"];

        Assert.Contains("actual count in file: 40", Mrtrix.Run("tckinfo", tck, "-count"), StringComparison.Ordinal);
        Mrtrix.Run("tcksample", tck, results.Find("*_mask.nii.gz"), means, "-stat_tck", "min");
        string[] least =
        [
            .. File.ReadLines(means).Where(line => !line.StartsWith('#')).SelectMany(line => line.Split(' ', ',')),
        ];
        Assert.Equal(40, least.Count(value => double.Parse(value, CultureInfo.InvariantCulture) > 0.499));
    }

    public void Dispose() => bench.Dispose();

    private static Vector3[][] Lines(Results results, string pattern)
    {
        Tractogram tractogram = TractogramFile.Read(LocalStorage.Instance, results.Find(pattern));
        return [.. tractogram.Lines.Select(line => line.ToArray())];
    }
}
