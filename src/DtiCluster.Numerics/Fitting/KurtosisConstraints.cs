using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using static DtiCluster.Numerics.Fitting.FitDesign;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Keeps a kurtosis fit physically plausible: MK, AK, RK and MKT are not negative, and the signal decays along every
/// eigenvector. For a given eigensystem each constraint is linear in β, as a · β ≥ c.
/// </summary>
/// <remarks>
/// An estimate that violates a constraint is reflected in its boundary, in the metric XᵀWX of the fit. That brings it
/// no farther from any β that satisfies the constraint, including the true one. Projecting it onto the boundary, as
/// constrained least squares does, would give a kurtosis of exactly 0, which is still a black voxel.
/// </remarks>
/// <param name="b">The largest b-value, in 1000 s/mm².</param>
/// <param name="memory">Room for <see cref="Vectors"/> vectors.</param>
internal ref struct KurtosisConstraints<T>(float b, Span<T> memory)
    where T : struct, ILanes<T>
{
    public const int Vectors = 2 * KurtosisUnknowns;

    /// <summary>The maps of the estimate that was last checked.</summary>
    public KurtosisMaps<T> Maps;

    // The lower bound on ln(S0 / S) at the largest b-value. It limits the kurtosis along an eigenvector to 10.
    private const float MinAttenuation = 0.15f;

    // Violations are measured in ln S at the largest b-value. One below the tolerance is rounding error, and a
    // reflection overshoots by the margin so that few are needed.
    private const float Tolerance = 1e-5f;
    private const float Margin = 1e-3f;

    private readonly Span<T> normal = memory[..KurtosisUnknowns];
    private readonly Span<T> direction = memory[KurtosisUnknowns..];
    private readonly float curvature = b * b / 6;
    private Eigensystem<T> eigen;

    // The most violated constraint, as slack = Σ dᵢ λᵢ + Σ wᵢⱼ Vᵢᵢⱼⱼ − c.
    private T slack;
    private Vector3<T> d;
    private Symmetric3<T> w;

    /// <summary>Finds the most violated constraint of each lane. Returns the lanes that violate any.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T Check(scoped ReadOnlySpan<T> beta)
    {
        eigen = new(Symmetric3<T>.Of(beta));
        Maps = new(eigen, beta[TensorUnknowns..], MinAttenuation / b);
        slack = float.MaxValue;
        RequireNonNegative(Maps.Mean);
        RequireNonNegative(Maps.Axial);
        RequireNonNegative(Maps.Radial);
        RequireNonNegative(Maps.TensorMean);
        RequireDecay(new(1, 0, 0), curvature);
        RequireDecay(new(0, 1, 0), curvature);
        RequireDecay(new(0, 0, 1), curvature);
        RequireDecay(new(0, 0, 1), 0);
        return slack < -Tolerance;
    }

    /// <summary>Updates β −= 2 slack · N⁻¹ a / (a · N⁻¹ a) for the constraint that was found, with N = XᵀWX.</summary>
    /// <param name="factor">The Cholesky factor of N.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public readonly void Reflect(scoped Span<T> beta, scoped Span<T> factor, T lanes)
    {
        normal.Clear();
        eigen.With(d.X, d.Y, d.Z).StoreTerms(normal);
        AddKurtosisTerms(eigen.V1, eigen.With(w.XX, w.XY, w.XZ));
        AddKurtosisTerms(eigen.V2, eigen.With(w.XY, w.YY, w.YZ));
        AddKurtosisTerms(eigen.V3, eigen.With(w.XZ, w.YZ, w.ZZ));
        normal.CopyTo(direction);
        PositiveDefinite.Substitute(factor, direction);

        T rate = 0f;
        for (int k = 0; k < KurtosisUnknowns; k++)
            T.AddProduct(ref rate, normal[k], direction[k]);
        T distance = (Margin - 2f * slack) / rate;
        lanes &= LaneMath.IsFinite(rate) & (rate > 0f);
        for (int k = 0; k < KurtosisUnknowns; k++)
            beta[k] = T.Select(lanes, T.MultiplyAdd(distance, direction[k], beta[k]), beta[k]);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly void AddKurtosisTerms(scoped in Vector3<T> axis, scoped in Symmetric3<T> row) =>
        Quartic.AddTerms(Symmetric3<T>.Outer(1f, axis), row, normal[TensorUnknowns..]);

    /// <summary>The weights are scaled so that they give b² / 6 for an isotropic V of 1.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RequireNonNegative(scoped in Symmetric3<T> weights) =>
        Require(default, 3 * curvature / (weights.Sum + 2f * weights.Trace) * weights, 0);

    /// <summary>Requires b λᵢ − scale · Vᵢᵢᵢᵢ to reach the minimum attenuation, for one axis of the eigenframe.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RequireDecay(Vec3 axis, float scale) =>
        Require(b * Vector3<T>.Of(axis), Symmetric3<T>.Outer(-scale, Vector3<T>.Of(axis)), MinAttenuation);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Require(scoped in Vector3<T> diffusion, scoped in Symmetric3<T> kurtosis, float bound)
    {
        T own = diffusion.Dot(new(eigen.L1, eigen.L2, eigen.L3)) + Maps.Value(kurtosis) - bound;
        T worse = own < slack;
        slack = T.Select(worse, own, slack);
        d = new(
            T.Select(worse, diffusion.X, d.X),
            T.Select(worse, diffusion.Y, d.Y),
            T.Select(worse, diffusion.Z, d.Z)
        );
        w = Symmetric3<T>.Select(worse, kurtosis, w);
    }
}
