using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// The averages of the apparent kurtosis K(n) = V(n) / D(n)², where V = MD² W. In the eigenframe of D, each is a
/// weighted sum Σ wᵢⱼ Vᵢᵢⱼⱼ whose weights depend only on the eigenvalues (Tabesh et al. 2011).
/// </summary>
internal struct KurtosisMaps<T>
    where T : struct, ILanes<T>
{
    /// <summary>The components Vᵢᵢⱼⱼ in the eigenframe. The others average to 0.</summary>
    public Symmetric3<T> Even;

    /// <summary>The weights of mean kurtosis, which averages K over the sphere.</summary>
    public Symmetric3<T> Mean;

    /// <summary>The weights of axial kurtosis, which is K along the first eigenvector.</summary>
    public Symmetric3<T> Axial;

    /// <summary>The weights of radial kurtosis, which averages K over the circle perpendicular to that.</summary>
    public Symmetric3<T> Radial;

    /// <summary>The weights of the mean of the kurtosis tensor, which averages W over the sphere.</summary>
    public Symmetric3<T> TensorMean;

    // The integral of mean kurtosis is sampled at s = eᵏ / MD for k from −6 to 13, which gives it to 10⁻⁵.
    private const float FirstNode = 0.00247875218f;
    private const int Nodes = 20;

    /// <param name="floor">The positive value to which smaller eigenvalues are raised.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public KurtosisMaps(in Eigensystem<T> d, ReadOnlySpan<T> v, float floor)
    {
        var eigenvalues = new Vector3<T>(T.Max(d.L1, floor), T.Max(d.L2, floor), T.Max(d.L3, floor));
        T md = (eigenvalues.X + eigenvalues.Y + eigenvalues.Z) / 3f;
        T uniform = 0.2f / (md * md);
        Even = EvenComponents(d, v);
        Mean = MeanWeights(eigenvalues, md);
        Axial = new(1f / (eigenvalues.X * eigenvalues.X), 0f, 0f, 0f, 0f, 0f);
        Radial = RadialWeights(eigenvalues.Y, eigenvalues.Z);
        TensorMean = new(uniform, uniform, uniform, uniform, uniform, uniform);
    }

    /// <summary>The value of the measure that has these weights.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public readonly T Value(in Symmetric3<T> weights) => weights.Dot(Even);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Symmetric3<T> EvenComponents(in Eigensystem<T> d, ReadOnlySpan<T> v)
    {
        Symmetric3<T> first = Quartic.Contract(v, d.V1);
        Symmetric3<T> second = Quartic.Contract(v, d.V2);
        Symmetric3<T> third = Quartic.Contract(v, d.V3);
        return new(
            Along(first, d.V1),
            Along(first, d.V2),
            Along(first, d.V3),
            Along(second, d.V2),
            Along(second, d.V3),
            Along(third, d.V3)
        );
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T Along(in Symmetric3<T> a, in Vector3<T> n) => (a * n).Dot(n);

    /// <summary>
    /// wᵢⱼ = ¾ ∫₀^∞ s rᵢ rⱼ √(r₁ r₂ r₃) ds with rᵢ = 1 / (1 + s λᵢ), by the trapezoidal rule in ln s. Unlike the usual
    /// expression in Carlson's integrals, it has no singularity where eigenvalues are equal.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Symmetric3<T> MeanWeights(in Vector3<T> eigenvalues, T md)
    {
        Symmetric3<T> sum = default;
        T s = FirstNode / md;
        for (int node = 0; node < Nodes; node++, s *= MathF.E)
        {
            var r = new Vector3<T>(
                1f / T.MultiplyAdd(s, eigenvalues.X, 1f),
                1f / T.MultiplyAdd(s, eigenvalues.Y, 1f),
                1f / T.MultiplyAdd(s, eigenvalues.Z, 1f)
            );
            sum += Symmetric3<T>.Outer(0.75f * s * s * T.Sqrt(r.X * r.Y * r.Z), r);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Symmetric3<T> RadialWeights(T l2, T l3)
    {
        T a = T.Sqrt(l2);
        T b = T.Sqrt(l3);
        T scale = 0.5f / ((a + b) * (a + b));
        return new(0f, 0f, 0f, scale * (a + a + b) / (a * l2), 3f * scale / (a * b), scale * (b + b + a) / (b * l3));
    }
}
