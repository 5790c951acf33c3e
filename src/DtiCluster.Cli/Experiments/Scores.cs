using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Cli.Experiments;

/// <summary>Summary statistics for the experiments' tables.</summary>
internal static class Scores
{
    public static T[] At<T>(this T[] values, IEnumerable<int> voxels) => [.. voxels.Select(voxel => values[voxel])];

    /// <summary>The voxels of a shape whose index meets a condition.</summary>
    public static int[] Where(this Shape shape, Func<int, int, int, bool> condition) =>
        [
            .. Enumerable
                .Range(0, (int)shape.Voxels)
                .Where(i => condition(i % shape.Width, i / shape.Width % shape.Height, i / shape.SliceVoxels)),
        ];

    public static double Pearson(IEnumerable<double> a, IEnumerable<double> b) =>
        MathNet.Numerics.Statistics.Correlation.Pearson(a, b);

    public static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);

    public static double Fraction<T>(this IReadOnlyCollection<T> values, Func<T, bool> condition) =>
        (double)values.Count(condition) / values.Count;

    public static double SquaredDistance(IEnumerable<double> a, IEnumerable<double> b) =>
        a.Zip(b, (x, y) => (x - y) * (x - y)).Sum();

    /// <summary>The mean over the voxels and all nine components, in (0.001 mm²/s)².</summary>
    public static double MeanSquaredError(Matrix3[] tensors, Matrix3[] truth) =>
        1e6
        / 9
        * tensors
            .Zip(truth, (a, b) => a + -1 * b)
            .Average(error => error.X.Dot(error.X) + error.Y.Dot(error.Y) + error.Z.Dot(error.Z));

    /// <summary>The angle between two undirected lines, in degrees.</summary>
    public static double Angle(Vec3 a, Vec3 b) =>
        double.RadiansToDegrees(Math.Atan2(a.Cross(b).Length, Math.Abs(a.Dot(b))));
}
