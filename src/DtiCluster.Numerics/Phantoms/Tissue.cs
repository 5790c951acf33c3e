using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// The tissue at one position of the phantom. The three volume fractions add up to 1 inside the brain, and are 0
/// outside.
/// </summary>
/// <param name="Fibres">The mean of d dᵀ over the directions d of the white matter's fibres, so its trace is 1.</param>
/// <param name="Direction">The direction of the dominant bundle.</param>
internal readonly record struct Tissue(double Csf, double Grey, double White, Matrix3 Fibres, Vec3 Direction)
{
    // Diffusivities are in mm²/s.
    private const double CsfDiffusivity = 3e-3;
    private const double GreyDiffusivity = 0.85e-3;
    private const double AlongFibres = 1.7e-3;
    private const double AcrossFibres = 0.28e-3;

    /// <summary>The signal without diffusion weighting, relative to that of white matter.</summary>
    public double T2Signal => 2.2 * Csf + 1.3 * Grey + White;

    public double T1Signal => 0.2 * Csf + 0.62 * Grey + White;

    /// <summary>The mean of the three tissues' tensors, so it is planar where two bundles cross.</summary>
    public Matrix3 Tensor =>
        (CsfDiffusivity * Csf + GreyDiffusivity * Grey + AcrossFibres * White) * Matrix3.Identity
        + (AlongFibres - AcrossFibres) * White * Fibres;

    /// <summary>The outer product d dᵀ.</summary>
    public static Matrix3 Along(Vec3 d) => new(d.X * d, d.Y * d, d.Z * d);

    /// <summary>The same tissue with the given fraction of its fibres oriented at random.</summary>
    public Tissue Disordered(double fraction) =>
        this with
        {
            Fibres = (1 - fraction) * Fibres + fraction / 3 * Matrix3.Identity,
        };
}
