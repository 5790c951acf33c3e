using System.Numerics;
using DtiCluster.Numerics.Tests.Reference;

namespace DtiCluster.Numerics.Tests.Library;

public sealed class LibraryTests
{
    private static readonly string Folder = Path.Combine(
        Surroundings.Checkout,
        "tests/DtiCluster.Numerics.Tests/Library"
    );
    private static readonly VoxelGrid Grid = new(10, 7, 5, new(2, 1, 3));
    private static readonly bool[] Mask = [.. Enumerable.Range(0, Grid.Voxels).Select(i => i % 11 != 0)];

    [Fact]
    public void The_docs_show_the_example_and_what_it_prints()
    {
        string docs = File.ReadAllText(Path.Combine(Surroundings.Checkout, "docs/library.md"));
        IEnumerable<string> body = File.ReadLines(Path.Combine(Folder, "Example.cs"))
            .SkipWhile(line => line != "    {")
            .Skip(1)
            .SkipLast(2);
        using var printed = new StringWriter { NewLine = "\n" };

        Example.Run(printed);

        string code = string.Join('\n', body.Select(line => line.Length == 0 ? "" : line[8..]));
        Assert.Contains(code.Replace("output.", "Console.", StringComparison.Ordinal), docs, StringComparison.Ordinal);
        Assert.Contains($"```text\n{printed}```", docs, StringComparison.Ordinal);
    }

    [Fact]
    public void Arrays_are_copied_and_unusable_tensors_leave_the_mask()
    {
        float[] components = Wave();
        components[3 * Grid.Voxels + 1] = float.NaN;

        var image = TensorImage.FromArray(Grid, components, Mask);
        Array.Clear(components);

        Assert.Equal(Mask.Select((inside, i) => inside && i != 1), image.GetMask());
        Assert.Equal(
            Wave().Select((value, i) => Mask[i % Grid.Voxels] && i % Grid.Voxels != 1 ? value : 0),
            image.ToArray()
        );
    }

    [Theory]
    [InlineData(FitMethod.Ols)]
    [InlineData(FitMethod.Wls)]
    [InlineData(FitMethod.Iwls)]
    public void A_fit_gives_back_the_tensors_that_made_the_signal(FitMethod method)
    {
        Vector3[] directions =
        [
            .. Enumerable
                .Range(0, 12)
                .Select(i => Vector3.Normalize(new(MathF.Cos(2.4f * i), MathF.Sin(2.4f * i), 0.2f * i))),
        ];
        double[] bValues = [.. directions.Select((_, i) => i == 0 ? 0.0 : 1000)];
        float[] truth = Wave();
        float Along(Vector3 g, int voxel) =>
            new[] { g.X * g.X, 2 * g.X * g.Y, 2 * g.X * g.Z, g.Y * g.Y, 2 * g.Y * g.Z, g.Z * g.Z }
                .Select((term, k) => term * truth[k * Grid.Voxels + voxel])
                .Sum();
        float[] signal =
        [
            .. directions.SelectMany(
                (g, i) => Enumerable.Range(0, Grid.Voxels).Select(v => MathF.Exp(-(float)bValues[i] * Along(g, v)))
            ),
        ];

        var fitted = TensorImage.Fit(Grid, signal, bValues, [.. directions.Select(g => 3 * g)], Mask, method);

        Assert.Equal(Mask, fitted.GetMask());
        AssertClose(TensorImage.FromArray(Grid, truth, Mask).ToArray(), fitted.ToArray(), 1e-8);
    }

    [Fact]
    public void A_filter_equals_the_same_gain_on_the_spectrum_about_any_axis()
    {
        var image = TensorImage.FromArray(Grid, Wave(), Mask);
        Biquaternion[] spectrum = image
            .ToBiquaternions()
            .Transform(Biquaternion.ComplexAxis, TransformSide.Right)
            .ToArray();
        Array.Clear(spectrum, 1, spectrum.Length - 1);

        var mean = BiquaternionImage
            .FromArray(Grid, spectrum)
            .Transform(-Biquaternion.ComplexAxis, TransformSide.Right);

        AssertClose(
            image.Filter(highest: 0.01, shape: FilterShape.Ideal, boundary: FilterBoundary.Periodic).ToArray(),
            image.WithBiquaternions(mean).ToArray(),
            1e-8
        );
    }

    [Fact]
    public void Biquaternion_images_transform_and_convolve_by_the_sums_and_stay_as_they_were()
    {
        Biquaternion[] p = PlainField.Numbers(PlainField.Noise(Grid.Shape, 8, 1));
        Biquaternion[] q = PlainField.Numbers(PlainField.Noise(Grid.Shape, 8, 2));
        var image = BiquaternionImage.FromArray(Grid, p);
        Biquaternion axis = new(0, 0.6, 0, 0.8);

        PlainField.AssertClose(
            PlainField.Transform(p, Grid.Shape, axis, TransformSide.Left, true),
            image.Transform(axis, sliceBySlice: true).ToArray(),
            3e-6
        );
        PlainField.AssertClose(
            PlainField.Convolve(p, q, Grid.Shape),
            image.Convolve(BiquaternionImage.FromArray(Grid, q)).ToArray(),
            1e-4
        );
        AssertClose([.. p.Select(number => (float)number.Norm)], image.Norms(), 1e-6);
        Assert.Equal(p, image.ToArray());
    }

    [Fact]
    public void Smoothing_and_denoising_weaken_edges_and_leave_the_original_alone()
    {
        var image = TensorImage.FromArray(Grid, Wave(), Mask);
        float[] before = image.ToArray();

        Assert.All([image.Smooth(6), image.Filter(highest: 0.1), image.Homomorphic(window: 5)], result =>
            Assert.InRange(result.Edges().Sum() / image.Edges().Sum(), 0.01, 0.7)
        );
        Assert.Equal(before, image.ToArray());
    }

    [Theory]
    [InlineData(TensorMetric.Euclidean, null)]
    [InlineData(TensorMetric.Shape, 64)]
    public void The_first_coordinate_of_a_diffusion_map_follows_the_one_thing_that_changes(
        TensorMetric metric,
        int? landmarks
    )
    {
        float[] sizes = [.. Enumerable.Range(0, Grid.Voxels).Select(i => 5e-4f + 5e-6f * i)];
        float[] none = new float[Grid.Voxels];

        float[] map = TensorImage
            .FromArray(Grid, [.. sizes, .. none, .. none, .. sizes, .. none, .. sizes], Mask)
            .DiffusionMap(metric, landmarks);

        int[] inside = [.. Enumerable.Range(0, Grid.Voxels).Where(i => Mask[i])];
        Assert.Equal((3 * Grid.Voxels, 0), (map.Length, map[0]));
        Assert.InRange(
            MathNet.Numerics.Statistics.Correlation.Pearson(
                inside.Select(i => (double)i),
                inside.Select(i => (double)map[i])
            ),
            0.95,
            1
        );
    }

    [Theory]
    [InlineData(StructureMethod.Variance)]
    [InlineData(StructureMethod.Gradient)]
    public void Streamlines_of_a_texture_run_along_it_from_their_seeds(StructureMethod method)
    {
        var grid = new VoxelGrid(12, 20, 12, Vector3.One);
        float[] image = [.. Enumerable.Range(0, grid.Voxels).Select(i => 5 + MathF.Sin(i % 12) + MathF.Cos(i / 240))];
        bool[] seeds = new bool[grid.Voxels];
        seeds[grid.IndexOf(6, 10, 5)] = true;

        Vector3[][] lines = TensorImage.FromTexture(grid, image, method: method).Track(10, seeds: seeds);

        Assert.Equal(10, lines.Length);
        Assert.All(lines, line => Assert.InRange(Math.Abs(line[^1].Y - line[0].Y), 18, 20));
        Assert.All(lines.SelectMany(line => line), point =>
            Assert.InRange(double.Hypot(point.X - 6, point.Z - 5), 0, 1)
        );
    }

    [Fact]
    public void Wrong_arguments_are_refused()
    {
        var image = TensorImage.FromArray(Grid, Wave());
        var elsewhere = BiquaternionImage.FromArray(new(1, 1, 1, Vector3.One), [default]);
        Func<object>[] calls =
        [
            () => new VoxelGrid(0, 1, 1, Vector3.One),
            () => new VoxelGrid(2000, 2000, 2000, Vector3.One),
            () => new VoxelGrid(1, 1, 1, new(1, float.NaN, 1)),
            () => Grid.IndexOf(10, 0, 0),
            () => Grid.IndexOf(0, -1, 0),
            () => TensorImage.FromArray(Grid, new float[5]),
            () => TensorImage.FromArray(Grid, Wave(), []),
            () => TensorImage.Fit(Grid, new float[7 * Grid.Voxels], new double[7], new Vector3[7]),
            () => TensorImage.FromTexture(Grid, new float[Grid.Voxels]),
            () => image.Map((Measure)99),
            () => image.Smooth(double.NaN),
            () => image.Homomorphic(window: 4),
            () => image.Homomorphic(-1),
            () => image.Filter(0.2, 0.1),
            () => image.Filter(highest: 1e-9),
            () => image.DiffusionMap(landmarks: 1),
            () => image.Track(0),
            () => image.WithBiquaternions(elsewhere),
            () => image.ToBiquaternions().Convolve(elsewhere),
            () => elsewhere.Transform(new(0, 1, 1, 1)),
        ];

        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
    }

    /// <summary>Tensors whose xx changes along x and whose yz changes from slice to slice.</summary>
    private static float[] Wave() =>
        [
            .. from component in Enumerable.Range(0, 6)
            from i in Enumerable.Range(0, Grid.Voxels)
            select 1e-3f
                * component switch
                {
                    0 => 1.5f + 0.5f * MathF.Sin(i % 10 * 1.3f),
                    3 or 5 => 0.5f,
                    4 => 0.02f * (i / 70),
                    _ => 0.05f,
                },
        ];

    private static void AssertClose(float[] expected, float[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance));
    }
}
