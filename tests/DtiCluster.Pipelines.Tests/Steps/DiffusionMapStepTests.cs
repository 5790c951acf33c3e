using System.Globalization;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Embedding;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Pipelines.Tiling;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class DiffusionMapStepTests : IDisposable
{
    private readonly Bench bench = new();

    [Theory]
    [InlineData("")]
    [InlineData("metric=log-euclidean")]
    [InlineData("metric=shape")]
    [InlineData("bandwidth=0.5 time=2")]
    public void Landmarks_agree_with_the_exact_map_which_rises_with_diffusivity(string settings)
    {
        Results results = Run(
            $"diffusion-map landmarks=1024 {settings}",
            $"diffusion-map method=exact desc=exact {settings}",
            "maps names=md"
        );
        Volume near = results.Read("*tensor_param-embedding*.gz");
        Volume exact = results.Read("*exact_param-embedding*.gz");
        Volume mean = results.Read("*exact_param-dm*.gz");

        for (int k = 0; k < 3; k++)
        {
            Assert.InRange(Correlation.Pearson(Inside(near, k), Inside(exact, k)), 0.99, 1);
            Assert.True(Inside(exact, k).Covariance(Inside(results.Map("md"))) > 0);
        }

        Assert.All(TestScans.Voxels(mean.Shape), at =>
            Assert.Equal(
                TestScans.Inside(at.X, at.Y, at.Z)
                    ? Enumerable.Range(0, 3).Average(k => exact[at.X, at.Y, at.Z, k])
                    : 0,
                mean[at.X, at.Y, at.Z],
                1e-6
            )
        );
    }

    [Fact]
    public void Each_step_of_time_multiplies_a_coordinate_by_its_eigenvalue()
    {
        Results start = Run("diffusion-map landmarks=64 time=0");
        Results later = Run("diffusion-map landmarks=64 time=3");

        for (int k = 0; k < 3; k++)
        {
            double factor = Math.Pow((double)later.Sidecar("embedding")["Eigenvalues"]![k]!, 3);
            Assert.Equal(
                Inside(start.Map("embedding"), k).Select(value => factor * value),
                Inside(later.Map("embedding"), k),
                (a, b) => Math.Abs(a - b) < 1e-5
            );
        }
    }

    [Theory]
    [InlineData("method=landmarks")]
    [InlineData("method=exact")]
    [InlineData("bandwidth=lafon")]
    [InlineData("scope=cohort")]
    public void A_constant_field_has_coordinates_of_zero(string setting)
    {
        Results results = Run((_, _, _) => TestScans.Tensor(1, 2, 3), $"diffusion-map {setting}", "texture");

        Assert.All(Inside(results.Map("dm")), value => Assert.Equal(0, value));
        Assert.Equal(("0", "n/a"), (results.Table[0]["dm_entropy"], results.Table[0]["dm_fa_r"]));
        Assert.DoesNotContain("eigenvalue", results.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("landmarks")]
    public void The_papers_bandwidth_disconnects_outliers_and_the_warning_gives_the_fix(string method)
    {
        Matrix3 Tensor(int x, int y, int z) =>
            (y, z) == (8, 6) && x % 3 == 0 ? 2e-4 * (x + 3) * Matrix3.Identity : TestScans.Tensor(x, y, z);

        Assert.Matches(
            "second eigenvalue is .* nearly 1.*bandwidth=local",
            Run(Tensor, $"diffusion-map method={method} bandwidth=lafon").Warnings
        );
        Assert.DoesNotContain(
            "nearly 1",
            Run(Tensor, $"diffusion-map method={method}").Warnings,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_ring_of_directions_has_equal_eigenvalues()
    {
        static Matrix3 Tensor(int x, int y, int z)
        {
            var rotation = Matrix3.Rotation(new(0, 0, 1), Math.PI * x / TestScans.Grid.Shape.Width);
            return rotation * Matrix3.Diagonal(1.5e-3, 4e-4, 3e-4) * rotation.Transposed;
        }

        string tensors = TestScans.WriteTensors(bench.Folder["ring.nii.gz"], TestScans.Grid, (x, y, z) =>
            Tensor(x, y, z)
        );
        Results results = bench.Run(bench.Request(tensors, "diffusion-map") with { TensorFormat = "fsl" }).Succeeded();

        Assert.Contains("coordinates 1 and 2 may mix", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Failing_to_converge_is_an_error()
    {
        var spectrum = new DiffusionSpectrum([0.99, 0.98, 0.97, 0.96], 2e-4, 200, 0.01);

        InputException fault = Assert.Throws<InputException>(() =>
            SpectrumNotes.Judge(spectrum, "scan.nii", new Findings([]))
        );

        Assert.Matches("scan.nii.*residual is 0.0002 after 200 passes.*bandwidth=local", fault.Message);
    }

    [Fact]
    public void Progress_rises_with_every_block_however_many_passes_it_takes() => TestWorkerGroup.Run(2, task =>
        {
            List<double> heard = [];
            using var tiles = new Tiles(task, null);
            var passes = new CountedPasses(tiles, heard.Add);

            for (int pass = 0; pass < 30; pass++)
                Assert.Equal(3, passes.Collect<int>(4, block => [block])[3][0]);

            Assert.Equal(60, heard.Count);
            Assert.Equal(heard.Distinct().Order(), heard);
            Assert.InRange(heard[^1], 0.95, 1);
        });

    [Fact]
    public void Texture_correlates_the_maps_that_were_written()
    {
        Results results = Run("diffusion-map landmarks=64", "maps names=fa,md", "texture", "texture desc=again");

        double Cell(string column) => double.Parse(results.Table[0][column], CultureInfo.InvariantCulture);
        foreach (string name in new[] { "fa", "md" })
        {
            Assert.Equal(
                Correlation.Pearson(Inside(results.Map("dm")), Inside(results.Map(name))),
                Cell($"dm_{name}_r"),
                1e-5
            );
            Assert.InRange(Cell($"dm_{name}_r"), Cell($"dm_{name}_r_low"), Cell($"dm_{name}_r_high"));
            Assert.Equal(Cell($"{name}_contrast"), Cell($"again_{name}_contrast"));
        }
    }

    [Theory]
    [InlineData("needs the result of diffusion-map", "texture")]
    [InlineData("changes the tensors", "diffusion-map", "filter", "texture")]
    [InlineData("changes the tensors", "diffusion-map", "filter", "regions labels=a.nii names=dm")]
    [InlineData("the column dm_entropy", "diffusion-map", "texture", "texture")]
    [InlineData("cannot be exact", "diffusion-map scope=cohort method=exact")]
    [InlineData("metric= would have no effect", "diffusion-map model=a.json metric=shape")]
    [InlineData("Did you mean 'lafon'", "diffusion-map bandwidth=laffon")]
    [InlineData("is not valid", "diffusion-map bandwidth=0")]
    public void What_cannot_work_is_refused_before_any_work(string cause, params string[] steps) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => bench.Request("scan.nii", steps)).Message,
            StringComparison.Ordinal
        );

    public void Dispose() => bench.Dispose();

    private static double[] Inside(Volume image, int channel = 0) =>
        [
            .. TestScans
                .Voxels(image.Shape)
                .Where(at => TestScans.Inside(at.X, at.Y, at.Z))
                .Select(at => image[at.X, at.Y, at.Z, channel]),
        ];

    private Results Run(params string[] steps) => Run(TestScans.Tensor, steps);

    private Results Run(Func<int, int, int, Matrix3> tensor, params string[] steps)
    {
        string path = TestScans.WriteTensors(bench.Folder["tensors.nii.gz"], TestScans.Grid, (x, y, z) =>
            TestScans.Inside(x, y, z) ? tensor(x, y, z) : null
        );
        return bench.Run(bench.Request(path, steps) with { TensorFormat = "fsl" }).Succeeded();
    }
}
