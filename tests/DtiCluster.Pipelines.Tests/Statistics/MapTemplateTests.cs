using DtiCluster.Pipelines.Tests.Support;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class MapTemplateTests : IDisposable
{
    private readonly Bench bench = new();

    [Fact]
    public void A_cohort_with_no_tensors_has_a_template_and_a_report()
    {
        double Value(int scan, int voxel) => scan == voxel ? double.NaN : MapStudy.Value(scan, voxel);
        string[] steps = [MapStudy.Import, "template", $"{MapStudy.Compare} by=age min-coverage=0.9"];

        Results results = bench
            .Run(bench.Request(MapStudy.Write(bench, Value), steps) with { NoReport = false })
            .Succeeded();

        double[] values =
        [
            .. Enumerable.Range(0, MapStudy.Scans).Select(scan => Value(scan, 3)).Where(double.IsFinite),
        ];
        Assert.Equal(values.Mean(), results.Read("group_model-imported_param-x_dwimap.nii.gz")[3, 0, 0], 1e-4);
        Assert.Equal(values.Variance(), results.Map("variance")[3, 0, 0], 1e-4);
        Assert.Equal(MapStudy.Scans - 1, results.Map("count")[3, 0, 0]);
        Assert.Equal(
            2,
            results.Files.Count(file =>
                file.StartsWith("group", StringComparison.Ordinal) && file.EndsWith(".jpg", StringComparison.Ordinal)
            )
        );
    }

    [Theory]
    [InlineData("maps names=fa keep=true", "template")]
    [InlineData("maps names=fa", "template names=fa")]
    public void Averaged_FA_maps_replace_the_FA_of_the_mean_tensors(string maps, string template)
    {
        Results results = bench.Run(TestStudy.Write(bench, 4), maps, template);

        double[] fa =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(scan => (double)results.Read($"sub-{scan:00}*param-fa_dwimap.nii.gz")[9, 8, 6]),
        ];
        Assert.Equal(fa.Mean(), results.Read("group*param-fa_dwimap.nii.gz")[9, 8, 6], 1e-6);
        Assert.Equal(fa.Variance(), results.Map("favariance")[9, 8, 6], 1e-6);
    }

    [Theory]
    [InlineData("template", false)]
    [InlineData("template names=edges", true)]
    public void A_map_that_follows_from_the_tensors_is_averaged_only_if_it_is_named(string template, bool isAveraged) =>
        Assert.Equal(
            isAveraged,
            bench
                .Run(TestStudy.Write(bench, 2), "edges", template)
                .Files.Contains("group/group_model-tensor_param-edges_dwimap.nii.gz")
        );

    public void Dispose() => bench.Dispose();
}
