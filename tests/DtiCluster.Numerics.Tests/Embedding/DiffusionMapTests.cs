using System.Runtime.Intrinsics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Embedding;

public sealed class DiffusionMapTests
{
    private static readonly LocalTiles Runner = LocalTiles.Instance;
    private static readonly Bandwidth Local = new(BandwidthRule.Local);

    [Theory]
    [InlineData("Local", 0)]
    [InlineData("Lafon", 0)]
    [InlineData("Fixed", 0.7)]
    public void A_product_is_that_of_the_stored_matrix(string rule, double epsilon)
    {
        GraphPoint[] points = Cloud(301);
        var bandwidth = new Bandwidth(Enum.Parse<BandwidthRule>(rule), epsilon);
        float[][] vectors = [.. Enumerable.Range(0, 6).Select(k => points.Select(point => point[k]).ToArray())];

        float[][] products = new Graph(points, bandwidth, Runner).Multiply(vectors);

        foreach ((int i, var row) in PlainDiffusionMap.Weights(points, bandwidth).EnumerateRows().Index())
        {
            Assert.All(Enumerable.Range(0, 6), k =>
                Assert.Equal(row.Select((w, j) => w * vectors[k][j]).Sum(), products[k][i], 2e-5 * row.Sum())
            );
        }
    }

    [Theory]
    [InlineData(5, "Fixed", 2, 1)]
    [InlineData(13, "Lafon", 0, 1)]
    [InlineData(203, "Local", 0, 0)]
    [InlineData(203, "Local", 0, 2.5)]
    [InlineData(203, "Fixed", 0.15, 1)]
    [InlineData(203, "Fixed", 4, 1)]
    public void Both_methods_give_the_defined_map_when_every_point_is_a_landmark(
        int count,
        string rule,
        double epsilon,
        double time
    )
    {
        GraphPoint[] points = Cloud(count);
        var bandwidth = new Bandwidth(Enum.Parse<BandwidthRule>(rule), epsilon);
        (double[] values, double[][] coordinates) = PlainDiffusionMap.Of(points, bandwidth, time);

        DiffusionMap[] maps =
        [
            DiffusionMap.Exact(points, bandwidth, time, Runner),
            DiffusionMap.Approximate(points, count, bandwidth, time, Runner),
        ];

        foreach (DiffusionMap map in maps)
        {
            Assert.True(map.Spectrum.Converged);
            Assert.Equal(values, map.Spectrum.Eigenvalues[..3], (a, b) => Math.Abs(a - b) < 1e-5);
            Assert.All(Enumerable.Range(0, 3), k =>
                Assert.InRange(RelativeError(map.Coordinates[k], coordinates[k]), 0, 1e-3)
            );
        }
    }

    [Fact]
    public void A_weighted_point_equals_that_many_identical_points()
    {
        GraphPoint[] weighted = [.. Cloud(60).Select((point, i) => GraphPoint.Of(point.Numbers, 1 + i % 4))];
        GraphPoint[] repeated =
        [
            .. weighted.SelectMany(point => Enumerable.Repeat(GraphPoint.Of(point.Numbers, 1), (int)point.Weight)),
        ];

        double[] values = LandmarkModel.Fit(weighted, Local, 1, Runner).Spectrum.Eigenvalues;

        Assert.Equal(PlainDiffusionMap.Of(repeated, Local, 1).Eigenvalues, values[..3], (a, b) =>
            Math.Abs(a - b) < 1e-5
        );
    }

    [Fact]
    public void Landmarks_approximate_the_full_graph()
    {
        GraphPoint[] points = Cloud(3000);

        DiffusionMap exact = DiffusionMap.Exact(points, Local, 1, Runner);
        DiffusionMap near = DiffusionMap.Approximate(points, 512, Local, 1, Runner);

        Assert.All(Enumerable.Range(0, 3), k =>
            Assert.InRange(
                RelativeError(near.Coordinates[k], [.. exact.Coordinates[k].Select(x => (double)x)]),
                0,
                0.06
            )
        );
    }

    [Fact]
    public void Landmarks_keep_the_weight_of_a_rare_tissue()
    {
        GraphPoint[] points =
        [
            .. Cloud(5000)
                .Select((point, i) => i % 1000 == 7 ? GraphPoint.Of(point.Numbers + Vector256.Create(9f), 1) : point),
        ];

        GraphPoint[] landmarks = Landmarks.Choose(points, 64);

        Assert.InRange(landmarks.Length, 32, 64);
        Assert.Equal(5000, landmarks.Sum(point => point.Weight));
        Assert.Equal(5, landmarks.Where(point => point[5] > 5).Sum(point => point.Weight));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 500)]
    [InlineData(2, 500)]
    [InlineData(3, 3)]
    public void Too_few_distinct_points_leave_the_other_coordinates_zero(int distinct, int count)
    {
        GraphPoint[] kinds = Cloud(distinct);
        GraphPoint[] points = [.. Enumerable.Range(0, count).Select(i => kinds[i % distinct])];

        DiffusionMap[] maps =
        [
            DiffusionMap.Exact(points, Local, 0, Runner),
            DiffusionMap.Approximate(points, 16, Local, 0, Runner),
        ];

        foreach (DiffusionMap map in maps)
        {
            Assert.True(map.Spectrum.Converged);
            Assert.All(map.Coordinates[..(distinct - 1)], values => Assert.InRange(values.Max(), 0.1, 10));
            Assert.All(map.Coordinates[(distinct - 1)..].SelectMany(values => values), value => Assert.Equal(0, value));
        }
    }

    [Fact]
    public void A_point_far_from_every_landmark_gets_the_coordinates_of_the_nearest()
    {
        var model = LandmarkModel.Fit(Cloud(100), new(BandwidthRule.Fixed, 0.5), 1, Runner);
        int last = Enumerable.Range(0, 100).MaxBy(j => model.Points[j][0]);
        GraphPoint far = model.Points[last];
        far[0] += 100;

        Assert.Equal(model.Values[0][last], model.Place([far])[0][0], 1e-3);
    }

    [Fact]
    public void The_solver_reports_when_it_has_not_converged()
    {
        var graph = new Graph(Cloud(300), new(BandwidthRule.Fixed, 0.15), Runner);

        Assert.False(DiffusionModes.Of(graph, [], maxPasses: 2).Spectrum.Converged);
        Assert.InRange(DiffusionModes.Of(graph, []).Spectrum.Residual, 1e-9, DiffusionSpectrum.Tolerance);
    }

    [Theory]
    [InlineData("Euclidean")]
    [InlineData("LogEuclidean")]
    [InlineData("Shape")]
    public void A_point_is_made_from_the_clipped_eigenvalues(string name)
    {
        var rotation = Matrix3.Rotation(new(1, 2, 3), 0.7);
        var metric = Enum.Parse<TensorMetric>(name);
        double[] SixOf(double a, double b, double c, double offDiagonal) =>
            [
                .. TensorFrames.Components.Select(at =>
                    (rotation * Matrix3.Diagonal(a, b, c) * rotation.Transposed)[at.Row, at.Column]
                    * (at.Row == at.Column ? 1 : offDiagonal)
                ),
            ];
        var tensors = new Slice(3, 1, 6);
        var mask = new Slice(3, 1, 1);
        mask[0][1] = 1;
        foreach ((int channel, double value) in SixOf(5e-3, 1.2e-3, -1e-4, 1).Index())
            tensors[channel][1] = (float)value;

        GraphPoint point = Assert.Single(TensorPoints.Of(tensors, mask, 1e-3f, metric));

        double[] expected = metric switch
        {
            TensorMetric.Euclidean => SixOf(3.5, 1.2, 0.1, Math.Sqrt(2)),
            TensorMetric.LogEuclidean => SixOf(Math.Log(3.5), Math.Log(1.2), Math.Log(0.1), Math.Sqrt(2)),
            _ => [Math.Log(3.5), Math.Log(1.2), Math.Log(0.1), 0, 0, 0],
        };
        Assert.All(expected.Append(1.6).Append(1).Index(), number =>
            Assert.Equal(number.Item, point[number.Index], 1e-5)
        );
    }

    /// <summary>
    /// Points drawn uniformly from a box with unequal edges, so that no eigenvalues are equal. Diffusivity increases
    /// along every edge.
    /// </summary>
    private static GraphPoint[] Cloud(int count)
    {
        var random = new SeededRandom(count);
        float[] edges = [3, 2.2f, 1.2f, 0.5f, 0.3f, 0.2f];
        GraphPoint Next()
        {
            float[] x = [.. edges.Select(edge => edge * (float)random.Uniform())];
            return GraphPoint.Of(Vector256.Create([.. x, x.Sum() + x[0] * x[0] + x[0] * x[1], 0]), 1);
        }

        return [.. Enumerable.Range(0, count).Select(_ => Next())];
    }

    private static double RelativeError(float[] actual, double[] expected) =>
        Math.Sqrt(actual.Zip(expected, (a, b) => (a - b) * (a - b)).Sum() / expected.Sum(b => b * b));
}
