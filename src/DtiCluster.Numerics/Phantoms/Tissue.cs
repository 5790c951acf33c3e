using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// What lies at one place of the phantom brain. The three fractions add up to 1 inside it, and are 0 outside.
/// </summary>
/// <param name="Fibres">The mean of d dᵀ over the directions d of the white matter's fibres, so its trace is 1.</param>
/// <param name="Direction">That of the strongest bundle.</param>
internal readonly record struct Tissue(double Csf, double Grey, double White, Matrix3 Fibres, Vec3 Direction)
{
    // In mm²/s.
    private const double CsfDiffusivity = 3e-3;
    private const double GreyDiffusivity = 0.85e-3;
    private const double AlongFibres = 1.7e-3;
    private const double AcrossFibres = 0.28e-3;

    /// <summary>The signal without diffusion weighting. White matter has 1.</summary>
    public double T2Signal => 2.2 * Csf + 1.3 * Grey + White;

    public double T1Signal => 0.2 * Csf + 0.62 * Grey + White;

    /// <summary>The mean of the three tissues' tensors, so it is planar where two bundles cross.</summary>
    public Matrix3 Tensor =>
        (CsfDiffusivity * Csf + GreyDiffusivity * Grey + AcrossFibres * White) * Matrix3.Identity
        + (AlongFibres - AcrossFibres) * White * Fibres;

    /// <summary>d dᵀ.</summary>
    public static Matrix3 Along(Vec3 d) => new(d.X * d, d.Y * d, d.Z * d);

    /// <summary>With that fraction of the fibres turned every way.</summary>
    public Tissue Disordered(double fraction) =>
        this with
        {
            Fibres = (1 - fraction) * Fibres + fraction / 3 * Matrix3.Identity,
        };
}
