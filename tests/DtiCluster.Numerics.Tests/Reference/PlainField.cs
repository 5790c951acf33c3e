using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>
/// Reference implementations of the biquaternion transform and convolution, computed from their defining sums.
/// </summary>
internal static class PlainField
{
    public static Vec3[] Points(Shape shape) =>
        [
            .. Enumerable
                .Range(0, (int)shape.Voxels)
                .Select(i => new Vec3(i % shape.Width, i / shape.Width % shape.Height, i / shape.SliceVoxels)),
        ];

    /// <summary>Noise that is uniform between −1 and 1.</summary>
    public static Volume Noise(Shape shape, int channels, int seed) =>
        LocalTiles.Instance.Map(shape, channels, (z, slice) =>
        {
            var random = new Random(1000 * seed + z);
            for (int i = 0; i < channels * slice.Voxels; i++)
                slice[i % channels][i / channels] = 2 * random.NextSingle() - 1;
        });

    /// <summary>Creates a random mask of about 80% of the voxels, and zeroes the values outside it.</summary>
    public static Volume MaskSome(Volume values)
    {
        Volume draw = Noise(values.Shape, 1, 99);
        return LocalTiles.Instance.Map(values.Shape, 1, (z, mask) =>
        {
            for (int i = 0; i < mask.Voxels; i++)
                mask[0][i] = draw[z][0][i] > -0.6 ? 1 : 0;
            Masks.Clear(values[z], mask);
        });
    }

    public static double At(this Volume volume, Vec3 p, int channel = 0) =>
        volume[(int)p.X, (int)p.Y, (int)p.Z, channel];

    public static Biquaternion[] Numbers(Volume volume)
    {
        Complex Part(Vec3 p, int channel) =>
            channel < volume.Channels ? new Complex(volume.At(p, channel), volume.At(p, channel + 1)) : 0;
        return [.. Points(volume.Shape).Select(p => new Biquaternion(Part(p, 6), Part(p, 0), Part(p, 2), Part(p, 4)))];
    }

    public static Biquaternion[] Transform(
        Biquaternion[] q,
        Shape shape,
        Biquaternion axis,
        TransformSide side,
        bool sliceBySlice = false
    )
    {
        Vec3[] points = Points(shape);
        Biquaternion Term(Vec3 f, Vec3 x, Biquaternion value)
        {
            double angle =
                2
                * Math.PI
                * (f.X * x.X / shape.Width + f.Y * x.Y / shape.Height + (sliceBySlice ? 0 : f.Z * x.Z / shape.Depth));
            Biquaternion wave = new Biquaternion(Math.Cos(angle), 0, 0, 0) - Math.Sin(angle) * axis;
            return sliceBySlice && f.Z != x.Z ? default
                : side == TransformSide.Left ? wave * value
                : value * wave;
        }

        double scale = 1 / Math.Sqrt(sliceBySlice ? shape.SliceVoxels : shape.Voxels);
        return [.. points.Select(f => scale * points.Select((x, i) => Term(f, x, q[i])).Aggregate((a, b) => a + b))];
    }

    public static Biquaternion[] Convolve(Biquaternion[] p, Biquaternion[] q, Shape shape)
    {
        Vec3[] points = Points(shape);
        int Wrap(Vec3 v, int axis) => ((int)v[axis] + shape[axis]) % shape[axis];
        int Index(Vec3 v) => Wrap(v, 0) + shape.Width * (Wrap(v, 1) + shape.Height * Wrap(v, 2));
        return [.. points.Select(x => points.Select((y, i) => p[i] * q[Index(x - y)]).Aggregate((a, b) => a + b))];
    }

    public static void AssertClose(Biquaternion[] expected, Biquaternion[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Assert.InRange((pair.First - pair.Second).Norm, 0, tolerance));
    }
}
