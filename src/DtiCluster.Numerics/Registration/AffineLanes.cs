using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// An affine map converted to single precision and broadcast to all lanes, so that a loop need not repeat the
/// conversion.
/// </summary>
internal readonly struct Affine<T>(in Affine map)
    where T : struct, ILanes<T>
{
    private readonly Matrix3<T> linear = Matrix3<T>.Of(map.Linear);
    private readonly Vector3<T> offset = Vector3<T>.Of(map.Offset);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public Vector3<T> Apply(in Vector3<T> p) =>
        new(
            T.MultiplyAdd(p.X, linear.X.X, T.MultiplyAdd(p.Y, linear.Y.X, T.MultiplyAdd(p.Z, linear.Z.X, offset.X))),
            T.MultiplyAdd(p.X, linear.X.Y, T.MultiplyAdd(p.Y, linear.Y.Y, T.MultiplyAdd(p.Z, linear.Z.Y, offset.Y))),
            T.MultiplyAdd(p.X, linear.X.Z, T.MultiplyAdd(p.Y, linear.Y.Z, T.MultiplyAdd(p.Z, linear.Z.Z, offset.Z)))
        );
}
