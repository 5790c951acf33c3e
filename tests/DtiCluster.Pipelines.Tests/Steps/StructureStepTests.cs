using DtiCluster.Formats.Phantoms;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class StructureStepTests : IDisposable
{
    private static readonly TexturePhantom Texture = new(Painter.PlainGrid(new(23, 19, 17))) { Noise = 0.03 };

    private readonly Bench bench = new();

    [Theory]
    [InlineData("structure-tensor")]
    [InlineData("structure-tensor method=gradient")]
    public void The_intensity_unit_matters_only_with_a_given_scale(string step)
    {
        Volume image = Texture.Straight(TexturePhantom.DefaultDirection);
        string dim = Write(image);
        string bright = TestScans.WriteImage(bench.Folder["bright_T1w.nii.gz"], Texture.Grid, 1, (x, y, z, _) =>
            8 * image[x, y, z]
        );
        float Md(string path, string more) => bench.Run(path, $"{step} {more}", "maps names=md").Map("md")[9, 9, 9];

        Assert.Equal(Md(dim, ""), Md(bright, ""));
        Assert.Equal(Md(dim, "scale=8"), Md(bright, "scale=1"));
        Assert.True(Md(dim, "scale=1") > 2 * Md(bright, "scale=1"));
    }

    [Fact]
    public void Four_directions_leave_nothing_through_the_slice_and_the_unit_is_the_mean_eigenvalue()
    {
        Results results = bench.Run(
            Write(Texture.Straight(new(1, 1, 0))),
            "structure-tensor directions=4 window=3",
            "save"
        );
        Volume d = results.Read("*_model-structure_param-diffusivity_dwimap.nii.gz");

        Assert.All(TestScans.Voxels(d.Shape), v =>
            Assert.Equal((0, 0, 0), (d[v.X, v.Y, v.Z, 2], d[v.X, v.Y, v.Z, 4], d[v.X, v.Y, v.Z, 5]))
        );
        double mean = TestScans.Voxels(d.Shape).Average(v => (d[v.X, v.Y, v.Z, 0] + d[v.X, v.Y, v.Z, 3]) / 3.0);
        Assert.Equal(mean, (double)results.Sidecar("diffusivity")["TensorUnit"]!, 1e-6);
    }

    [Fact]
    public void Enhancing_brings_the_image_closer_to_the_noise_free_one()
    {
        Volume noisy = Texture.Straight(TexturePhantom.DefaultDirection);
        Volume clean = (Texture with { Noise = 0 }).Straight(TexturePhantom.DefaultDirection);
        double Error(Volume image) =>
            Math.Sqrt(
                TestScans.Voxels(clean.Shape).Average(v => Math.Pow(image[v.X, v.Y, v.Z] - clean[v.X, v.Y, v.Z], 2))
            );

        Volume enhanced = bench
            .Run(Write(noisy), "structure-tensor method=gradient", "enhance")
            .Read("texture_desc-enhanced_T1w.nii.gz");

        Assert.InRange(Error(enhanced), 0, 0.75 * Error(noisy));
    }

    [Fact]
    public void The_structural_preset_tracks_along_the_texture()
    {
        string[] steps = [.. PipelineFile.Load(LocalStorage.Instance, "structural").Texts];

        Results results = bench.Run(Write(Texture.Straight(TexturePhantom.DefaultDirection)), steps);

        double[] cosines =
        [
            .. TractogramFile
                .Read(LocalStorage.Instance, results.Find("*.tck"))
                .Lines.Select(line => line.Span[^1] - line.Span[0])
                .Select(chord =>
                    Math.Abs(new Vec3(chord.X, chord.Y, chord.Z).Unit.Dot(TexturePhantom.DefaultDirection))
                )
                .Order(),
        ];
        Assert.InRange(cosines[cosines.Length / 2], 0.95, 1);
        Assert.Empty(results.Warnings);
    }

    [Fact]
    public void Samples_that_are_not_finite_are_named_and_do_not_spread()
    {
        Volume image = Texture.Straight(TexturePhantom.DefaultDirection);
        image[5, 5, 5] = float.NaN;
        image[9, 9, 9] = float.PositiveInfinity;

        Results results = bench.Run(Write(image), "structure-tensor", "maps names=md");

        Assert.Contains("2 voxels of the image are not finite", results.Warnings, StringComparison.Ordinal);
        Assert.InRange(results.Map("md")[5, 6, 5], 0.001, 1);
    }

    [Fact]
    public void An_image_of_zeros_fails_with_its_cause()
    {
        Results results = bench.Run(bench.Request(Write(new(Texture.Grid.Shape, 1)), "structure-tensor"));

        Assert.Contains("the mask is empty", results.Outcomes[0].Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("structure-tensor window=4", "odd")]
    [InlineData("structure-tensor directions=5", "13, 6, 4")]
    [InlineData("structure-tensor method=gradient directions=6", "method=variance")]
    [InlineData("enhance", "Start the pipeline with structure-tensor")]
    [InlineData("structure-tensor;transform;enhance", "Put enhance before it")]
    public void Parameters_that_cannot_work_are_refused_before_any_work(string steps, string fix) =>
        Assert.Contains(
            fix,
            Assert.Throws<InputException>(() => Pipeline.Parse(steps.Split(';'), "/")).Message,
            StringComparison.Ordinal
        );

    public void Dispose() => bench.Dispose();

    private string Write(Volume image) =>
        new PhantomFiles(LocalStorage.Instance).WriteImage(bench.Folder["texture_T1w.nii.gz"], Texture.Grid, image);
}
