using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Statistics;

/// <summary>Differences between scans that no column of the participants' table shows.</summary>
public sealed class HiddenDifferenceTests : IDisposable
{
    private readonly Bench bench = new();

    [Theory]
    [InlineData(1003, "by=group", false)]
    [InlineData(2000, "by=group", true)]
    [InlineData(2000, "by=group covariates=site", false)]
    public void Mixed_b_values_cause_a_warning_unless_a_covariate_adjusts_for_them(int b, string model, bool warned)
    {
        string list = WriteStudy(otherSite: TestScans.Gradients.Select(g => g.B > 0 ? b : 0.0), 0, 1, 3, 5);

        string warnings = bench.Run(list, $"regions labels=all.nii.gz {model}").Warnings;

        Assert.Equal(warned, warnings.Contains("not acquired alike", StringComparison.Ordinal));
        Assert.Equal(
            warned,
            warnings.Contains("patient: 3 with b = 2000 and voxels of 2×2.5×3 mm", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("fit", true)]
    [InlineData("fit max-b=1500", false)]
    public void A_shell_that_the_fit_excludes_is_not_a_protocol_difference(string fit, bool warned)
    {
        string list = WriteStudy(otherSite: TestScans.Gradients.Select(g => g.B).SkipLast(1).Append(3000), 0, 1, 2);

        string warnings = bench.Run(list, fit, "regions labels=all.nii.gz by=group").Warnings;

        Assert.Equal(warned, warnings.Contains("not acquired alike", StringComparison.Ordinal));
    }

    [Fact]
    public void A_scan_with_only_a_corner_of_a_region_is_named()
    {
        TestScans.WriteImage(bench.Folder["slabs.nii.gz"], TestScans.Grid, 1, (_, _, z, _) => 1 + z / 5);
        string Image(int scan) =>
            TestScans.WriteTensors(bench.Folder[$"tensor{scan}.nii.gz"], TestScans.Grid, (x, y, z) =>
                TestScans.Inside(x, y, z) && (scan > 0 || z >= 4) ? TestScans.Tensor(x, y, z) : null
            );
        string list = bench.Folder.Write(
            "list.tsv",
            string.Join('\n', Enumerable.Range(0, 3).Select(scan => $"{scan}\t{Image(scan)}").Prepend("subject\timage"))
        );

        string warnings = bench.Run(list, "regions labels=slabs.nii.gz").Warnings;

        Assert.Matches(@"only a part of their region: sub-0 has \d\d% of '1'\. ", warnings);
    }

    [Theory]
    [InlineData("smooth fwhm=4|compare by=group of=fa permutations=50", true)]
    [InlineData("smooth fwhm=4|regions labels=atlas.nii.gz names=fa by=group", true)]
    [InlineData("smooth fwhm=4|maps names=fa keep=true|compare by=group of=fa permutations=50", true)]
    [InlineData("maps names=fa keep=true|smooth fwhm=4|compare by=group of=fa permutations=50", false)]
    [InlineData("smooth fwhm=4|compare by=group permutations=50", false)]
    public void A_test_of_a_map_of_smoothed_tensors_is_a_warning(string steps, bool warned) =>
        Assert.Equal(
            warned,
            bench
                .Run(TestStudy.Write(bench, 8), steps.Split('|'))
                .Warnings.Contains("maps names=fa keep=true", StringComparison.Ordinal)
        );

    public void Dispose() => bench.Dispose();

    /// <summary>Eight scans in two groups, and all.nii.gz. Those named are from a site with other b-values.</summary>
    private string WriteStudy(IEnumerable<double> otherSite, params int[] scansThere)
    {
        const int Scans = 8;
        string Image(int scan)
        {
            string stem = bench.Folder[$"raw{scan}"];
            string image = TestScans.WriteDwi(stem, corrupt: (_, _, _, volume, signal) =>
                volume == 1 ? signal + scan : signal
            );
            if (scansThere.Contains(scan))
                File.WriteAllText($"{stem}_dwi.bval", string.Join(' ', otherSite));
            return image;
        }

        TestScans.WriteMask(bench.Folder["all.nii.gz"]);
        IEnumerable<string> rows = Enumerable
            .Range(0, Scans)
            .Select(scan => $"{scan}\t{Image(scan)}\t{ModelStudy.Group(scan)}\t{scansThere.Contains(scan)}");
        return bench.Folder.Write("list.tsv", string.Join('\n', rows.Prepend("subject\timage\tgroup\tsite")));
    }
}
