using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tests.Support;

/// <summary>A gradient table of one b0 and seven directions, and the ways in which tools write it.</summary>
internal static class Scheme
{
    public const int Volumes = 8;

    public static double[] B { get; } = [0, .. Enumerable.Repeat(1000.0, 7)];

    public static Vec3[] World { get; } =
    [default, .. Enumerable.Range(1, 7).Select(i => new Vec3(Math.Cos(2.4 * i), Math.Sin(2.4 * i), 0.3 * i).Unit)];

    public static string Bval => Text([B]);

    /// <summary>
    /// The bvec file. FSL negates the first voxel axis when the determinant is positive, as the pattern's is.
    /// </summary>
    public static string Bvec => Text(Rows(Pattern.Grid.VoxelFrame * Matrix3.Diagonal(-1, 1, 1)));

    public static string[] MrtrixRows => [.. World.Zip(B, (g, b) => $"{g.X},{g.Y},{g.Z},{b}")];

    /// <summary>The x, y and z rows of the directions, in the given frame.</summary>
    public static double[][] Rows(Matrix3 frame) =>
        [.. Enumerable.Range(0, 3).Select(axis => World.Select(g => g.Dot(frame.Column(axis))).ToArray())];

    public static string Text(IEnumerable<double[]> rows) =>
        string.Concat(rows.Select(row => string.Join(' ', row) + "\n"));

    public static void AssertHeldBy(GradientTable? table)
    {
        Assert.Equal(Enumerable.Range(0, Volumes), table!.Measurements.Select(m => m.Volume));
        foreach ((int volume, double b, Vec3 direction) in table.Measurements)
        {
            Assert.Equal(B[volume], b, 1e-3);
            Assert.InRange(Math.Min((direction - World[volume]).Length, (direction + World[volume]).Length), 0, 1e-5);
        }
    }
}
