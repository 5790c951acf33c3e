using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Tests.Reference.PlainField;

namespace DtiCluster.Numerics.Tests.Neighbourhoods;

public sealed class HomomorphicFilterTests
{
    private static readonly Grid Grid = new(new(9, 6, 5), new(Matrix3.Diagonal(2, 2, 2), default));

    [Theory]
    [InlineData(0, 3, true)]
    [InlineData(3, 3, true)]
    [InlineData(3, 5, true)]
    [InlineData(0, 1, true)]
    [InlineData(0, 3, false)]
    [InlineData(3, 13, false)]
    public void The_filter_matches_the_reference_and_leaves_no_indefinite_tensor(
        double presmooth,
        int window,
        bool cascade
    )
    {
        Volume tensors = Noise(Grid.Shape, 6, 1);
        Volume mask = MaskSome(tensors);
        Vec3[] inside = [.. Points(Grid.Shape).Where(p => mask.At(p) > 0)];
        Matrix3[] field = [.. inside.Select(p => TensorAt(tensors, p))];
        Matrix3[] Each(Func<double, double> function) =>
            [.. field.Select(tensor => PlainTensor.Function(tensor, l => function(Math.Max(l, 0))))];
        if (presmooth > 0)
            field = Smooth(Each(l => l), inside, presmooth / Math.Sqrt(8 * Math.Log(2)) / 2);
        field = Wiener(cascade ? Each(Math.Sqrt) : field, inside, window / 2);
        field = cascade ? [.. field.Select(root => root * root)] : Each(l => l);

        Volume result = new HomomorphicFilter(Grid, presmooth, window, cascade).Apply(
            LocalTiles.Instance,
            tensors,
            mask
        );

        Assert.All(inside.Zip(field), expected =>
            Assert.InRange(PlainTensor.Distance(expected.Second, TensorAt(result, expected.First)), 0, 1e-5)
        );
        Assert.All(inside, p => Assert.InRange(PlainTensor.Eigen(TensorAt(result, p)).Values[2], -1e-6, 10));
        Assert.All(Points(Grid.Shape).Except(inside), p => Assert.Equal(0, PlainTensor.Norm(TensorAt(result, p))));
    }

    private static Matrix3 TensorAt(Volume volume, Vec3 p) =>
        PlainTensor.Unpack(volume[(int)p.Z], (int)(p.Y * Grid.Shape.Width + p.X));

    private static double Steps(Vec3 offset) =>
        Math.Max(Math.Abs(offset.X), Math.Max(Math.Abs(offset.Y), Math.Abs(offset.Z)));

    private static Matrix3[] Smooth(Matrix3[] field, Vec3[] inside, double sigma)
    {
        double Weight(Vec3 offset) =>
            Steps(offset) <= Math.Ceiling(3 * sigma) ? Math.Exp(-offset.Dot(offset) / (2 * sigma * sigma)) : 0;
        return
        [
            .. inside.Select(p =>
                1
                / inside.Sum(q => Weight(q - p))
                * inside.Select((q, i) => Weight(q - p) * field[i]).Aggregate((a, b) => a + b)
            ),
        ];
    }

    private static Matrix3[] Wiener(Matrix3[] field, Vec3[] inside, int reach)
    {
        double[] Component(int row, int column)
        {
            double[][] windows =
            [
                .. inside.Select(p =>
                    field.Where((_, i) => Steps(inside[i] - p) <= reach).Select(t => t[row, column]).ToArray()
                ),
            ];
            double[] m = [.. windows.Select(w => w.Average())];
            double[] v = [.. windows.Select((w, i) => w.Average(x => Math.Pow(x - m[i], 2)))];
            double n = v.Average();
            return [.. field.Select((t, i) => m[i] + (v[i] > n ? (t[row, column] - m[i]) * (v[i] - n) / v[i] : 0))];
        }

        double[][] c = [.. Enumerable.Range(0, 9).Select(k => Component(k % 3, k / 3))];
        return
        [
            .. field.Select(
                (_, i) =>
                    new Matrix3(
                        new(c[0][i], c[1][i], c[2][i]),
                        new(c[3][i], c[4][i], c[5][i]),
                        new(c[6][i], c[7][i], c[8][i])
                    )
            ),
        ];
    }
}
