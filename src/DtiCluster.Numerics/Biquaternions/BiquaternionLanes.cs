using System.Numerics;
using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Biquaternions;

/// <summary>
/// One <see cref="Biquaternion"/> per lane. A slice stores X, Y, Z and then W, each as two channels, so a slice of log
/// six-vectors is already the pure biquaternion (L0 + I·L1) i + (L2 + I·L3) j + (L4 + I·L5) k (Nand et al., equation
/// 2).
/// </summary>
internal readonly struct Biquaternion<T>(Complex<T> w, Complex<T> x, Complex<T> y, Complex<T> z)
    where T : struct, ILanes<T>
{
    public readonly Complex<T> W = w;
    public readonly Complex<T> X = x;
    public readonly Complex<T> Y = y;
    public readonly Complex<T> Z = z;

    public static Biquaternion<T> operator +(in Biquaternion<T> p, in Biquaternion<T> q) =>
        new(p.W + q.W, p.X + q.X, p.Y + q.Y, p.Z + q.Z);

    public static Biquaternion<T> operator -(in Biquaternion<T> p, in Biquaternion<T> q) =>
        new(p.W - q.W, p.X - q.X, p.Y - q.Y, p.Z - q.Z);

    public static Biquaternion<T> operator *(in Biquaternion<T> p, in Biquaternion<T> q) =>
        new(
            p.Dot(q.W, -q.X, -q.Y, -q.Z),
            p.Dot(q.X, q.W, q.Z, -q.Y),
            p.Dot(q.Y, -q.Z, q.W, q.X),
            p.Dot(q.Z, q.Y, -q.X, q.W)
        );

    /// <summary>Broadcasts a biquaternion to every lane.</summary>
    public static Biquaternion<T> Of(Biquaternion q) => new(Of(q.W), Of(q.X), Of(q.Y), Of(q.Z));

    /// <summary>Loads a vector of voxels. The scalar part is zero if the slice has only six channels.</summary>
    public static Biquaternion<T> Load(Slice slice, int voxel) =>
        new(
            slice.Channels > 6 ? Load(slice, 6, voxel) : default,
            Load(slice, 0, voxel),
            Load(slice, 2, voxel),
            Load(slice, 4, voxel)
        );

    /// <summary>Stores a vector of voxels. The scalar part is discarded if the slice has only six channels.</summary>
    public void Store(Slice slice, int voxel)
    {
        Store(slice, 0, voxel, X);
        Store(slice, 2, voxel, Y);
        Store(slice, 4, voxel, Z);
        if (slice.Channels > 6)
            Store(slice, 6, voxel, W);
    }

    private static Complex<T> Of(Complex value) => new((float)value.Real, (float)value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex<T> Load(Slice slice, int channel, int voxel) =>
        new(slice.Load<T>(channel, voxel), slice.Load<T>(channel + 1, voxel));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Slice slice, int channel, int voxel, Complex<T> value)
    {
        slice.Store(channel, voxel, value.Re);
        slice.Store(channel + 1, voxel, value.Im);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Complex<T> Dot(in Complex<T> a, in Complex<T> b, in Complex<T> c, in Complex<T> d) =>
        W * a + X * b + (Y * c + Z * d);
}
