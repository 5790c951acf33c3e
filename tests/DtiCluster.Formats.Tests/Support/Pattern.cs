using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Tests.Support;

/// <summary>A small image in which every sample differs, so that any error in ordering is detected.</summary>
internal static class Pattern
{
    public const int Volumes = 2;

    /// <summary>An oblique grid with anisotropic voxels and a positive determinant.</summary>
    public static Grid Grid { get; } =
        new(new(5, 4, 3), new(Matrix3.Rotation(new(1, 2, 3), 0.4) * Matrix3.Diagonal(2, 2.5, 3), new(-7, 11, 4)));

    public static Grid Mirrored { get; } =
        Grid with
        {
            ToWorld = Grid.ToWorld * new Affine(Matrix3.Diagonal(-1, 1, 1), new(4, 0, 0)),
        };

    public static double Value(int x, int y, int z, int volume) => 1 + x + 5 * y + 20 * z + 60 * volume;

    /// <summary>Every index of an array whose axes are stored in this order, the fastest first.</summary>
    public static IEnumerable<int[]> Indices(int[] sizes, params int[] order) =>
        Enumerable
            .Range(0, sizes.Aggregate((a, b) => a * b))
            .Select(position =>
            {
                int[] index = new int[sizes.Length];
                foreach (int axis in order)
                    (position, index[axis]) = Math.DivRem(position, sizes[axis]);
                return index;
            });

    public static double[] Values(int volumes = Volumes) =>
        [.. Indices([5, 4, 3, volumes], 0, 1, 2, 3).Select(i => Value(i[0], i[1], i[2], i[3]))];

    /// <summary>
    /// Asserts that each value lies at its world position, in whatever order the image stores its axes.
    /// </summary>
    public static void AssertHeldBy(Image image, int volumes = Volumes)
    {
        Assert.Equal((Grid.Shape.Voxels, volumes), (image.Grid.Shape.Voxels, image.Volumes));
        Volume read = image.ReadAll();
        foreach (int[] i in Indices([5, 4, 3, volumes], 0, 1, 2, 3))
        {
            Vec3 at = image.Grid.ToWorld.Inverse * (Grid.ToWorld * new Vec3(i[0], i[1], i[2]));
            int x = (int)Math.Round(at.X);
            int y = (int)Math.Round(at.Y);
            int z = (int)Math.Round(at.Z);
            Assert.InRange((at - new Vec3(x, y, z)).Length, 0, 1e-4);
            Assert.Equal(Value(i[0], i[1], i[2], i[3]), read[x, y, z, i[3]], 1e-4);
        }
    }

    /// <param name="type">The NumPy type code, such as "i2", "u1" or "f4".</param>
    public static byte[] Encode(IEnumerable<double> values, string type, bool bigEndian = false) =>
        [
            .. values
                .Select(value =>
                    type switch
                    {
                        "f4" => BitConverter.GetBytes((float)value),
                        "f8" => BitConverter.GetBytes(value),
                        _ => BitConverter.GetBytes((long)value)[..(type[1] - '0')],
                    }
                )
                .SelectMany(bytes => bigEndian ? Enumerable.Reverse(bytes) : bytes),
        ];
}
