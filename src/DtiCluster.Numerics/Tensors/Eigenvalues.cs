using DtiCluster.Numerics.Lanes;
using static DtiCluster.Numerics.Lanes.LaneMath;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// The rotation-invariant measures of a tensor. The eigenvalues are clamped at 0, so FA never exceeds 1. A ratio whose
/// denominator is 0 is defined as 0.
/// </summary>
internal readonly struct Eigenvalues<T>(in Eigensystem<T> eigen)
    where T : struct, ILanes<T>
{
    public readonly T L1 = T.Max(eigen.L1, 0f);
    public readonly T L2 = T.Max(eigen.L2, 0f);
    public readonly T L3 = T.Max(eigen.L3, 0f);

    public T Trace => L1 + L2 + L3;

    public T Mean => Trace / 3f;

    public T Radial => 0.5f * (L2 + L3);

    public T SecondInvariant => L1 * L2 + L2 * L3 + L3 * L1;

    public T Determinant => L1 * L2 * L3;

    public T Norm => T.Sqrt(L1 * L1 + L2 * L2 + L3 * L3);

    /// <summary>Fractional anisotropy, √(3/2) |D − MD·I| / |D| (Basser and Pierpaoli 1996).</summary>
    public T FractionalAnisotropy => T.Min(Over(1.22474487f * Deviation(L1, L2, L3), Norm), 1f);

    /// <summary>The standard deviation of the eigenvalues divided by their mean.</summary>
    public T RelativeAnisotropy => Over(1.73205081f * Deviation(L1, L2, L3), Trace);

    /// <summary>The volume ratio, det / MD³.</summary>
    public T VolumeRatio => Over(L1, Mean) * Over(L2, Mean) * Over(L3, Mean);

    /// <summary>
    /// The mode of anisotropy, 3√6 det(A / |A|) with A = D − MD·I: −1 for a planar and 1 for a linear tensor (Ennis and
    /// Kindlmann 2006).
    /// </summary>
    public T Mode
    {
        get
        {
            // Each λ − MD is computed from differences, which are exact where the eigenvalues are nearly equal.
            T scale = Over(1f / 3, Deviation(L1, L2, L3));
            T upper = scale * (L1 - L2);
            T lower = scale * (L2 - L3);
            return Clamp(7.34846923f * (2f * upper + lower) * (upper - lower) * (upper + 2f * lower), -1, 1);
        }
    }

    /// <summary>
    /// The norm of the traceless part of log D, with the eigenvalues clamped to the floor (Batchelor et al. 2005).
    /// </summary>
    public T GeodesicAnisotropy(float floor) =>
        Deviation(Log(T.Max(L1 / floor, 1f)), Log(T.Max(L2 / floor, 1f)), Log(T.Max(L3 / floor, 1f)));

    /// <summary>
    /// Westin's linearity, planarity and sphericity, which sum to 1. They are normalised by the trace (1997) or by λ1
    /// (2002).
    /// </summary>
    public Vector3<T> Shape(bool overLargest) =>
        overLargest
            ? Over(1f, L1) * new Vector3<T>(L1 - L2, L2 - L3, L3)
            : Over(1f, Trace) * new Vector3<T>(L1 - L2, 2f * (L2 - L3), 3f * L3);

    /// <summary>The dominant shape: 1 for linear, 2 for planar and 3 for spherical.</summary>
    public T ShapeClass(bool overLargest)
    {
        Vector3<T> c = Shape(overLargest);
        return T.Select(c.X >= T.Max(c.Y, c.Z), 1f, T.Select(c.Y >= c.Z, 2f, 3f));
    }

    /// <summary>The norm of (a, b, c) after subtracting its mean.</summary>
    private static T Deviation(T a, T b, T c) =>
        T.Sqrt(((a - b) * (a - b) + (b - c) * (b - c) + (c - a) * (c - a)) / 3f);
}
