using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The Jacobian I + ∇u of the map p → p + u(p), in one slice of an isotropic grid along the world axes.
/// </summary>
internal readonly struct Jacobians : IDisposable
{
    private const int PolarIterations = 3;

    private readonly BorrowedSlice slopes;

    /// <param name="displacements">u in mm, with a halo of one slice.</param>
    public Jacobians(IVolume displacements, double spacing, int z)
    {
        slopes = new(displacements.Shape.Width, displacements.Shape.Height, 9);
        Differences.Add(displacements, z, 0, (float)(0.5 / spacing), slopes.Slice);
    }

    /// <summary>
    /// Extracts the rotation from a matrix whose singular values are near 1, by Newton's iteration Q ← (Q + Q⁻ᵀ) / 2.
    /// Three steps bring singular values between ⅓ and 3 to within 1% of 1.
    /// </summary>
    public static Matrix3<T> Rotation<T>(Matrix3<T> q)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < PolarIterations; i++)
            q = TowardsRotation(q);
        return q;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public Matrix3<T> At<T>(in Voxels<T> at)
        where T : struct, ILanes<T>
    {
        Slice s = slopes.Slice;
        return new(
            new(at.Read(s, 0) + 1f, at.Read(s, 3), at.Read(s, 6)),
            new(at.Read(s, 1), at.Read(s, 4) + 1f, at.Read(s, 7)),
            new(at.Read(s, 2), at.Read(s, 5), at.Read(s, 8) + 1f)
        );
    }

    public void Dispose() => slopes.Dispose();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Matrix3<T> TowardsRotation<T>(in Matrix3<T> q)
        where T : struct, ILanes<T>
    {
        // Bound the determinant, so that a singular matrix gives a finite result.
        const float smallest = 0.02f;
        Vector3<T> x = q.Y.Cross(q.Z);
        T determinant = q.X.Dot(x);
        T scale = 0.5f / T.Select(T.Abs(determinant) > smallest, determinant, smallest);
        return new(Mean(q.X, scale, x), Mean(q.Y, scale, q.Z.Cross(q.X)), Mean(q.Z, scale, q.X.Cross(q.Y)));
    }

    private static Vector3<T> Mean<T>(in Vector3<T> column, T scale, in Vector3<T> cofactors)
        where T : struct, ILanes<T> => 0.5f * column + scale * cofactors;
}
