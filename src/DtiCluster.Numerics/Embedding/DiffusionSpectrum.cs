namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// The eigenvalues of a random walk, with the eigensolver's diagnostics. Saved models store these property names.
/// </summary>
/// <param name="Eigenvalues">
/// The four largest eigenvalues after the trivial one. An eigenvalue within rounding error of zero is 0.
/// </param>
/// <param name="Residual">The largest residual |A u − λ u| of the first three eigenpairs.</param>
/// <param name="Passes">The number of passes over the graph's matrix that the eigensolver needed.</param>
/// <param name="Epsilon">The bandwidth ε, or null for the local bandwidth.</param>
internal sealed record DiffusionSpectrum(double[] Eigenvalues, double Residual, int Passes, double? Epsilon)
{
    public const double Tolerance = 1e-5;

    private const double NearlyOne = 0.999;

    /// <summary>
    /// Whether the residual is within tolerance. If the first three eigenvalues are all nearly 1, they belong to a
    /// large degenerate cluster in which any combination of eigenvectors is equally valid, so a looser tolerance
    /// applies.
    /// </summary>
    public bool Converged =>
        Residual <= (Eigenvalues[DiffusionModes.Count - 1] > NearlyOne ? 1 - NearlyOne : Tolerance);

    /// <summary>
    /// Whether the graph is nearly disconnected, so that the walk almost never leaves some subset of the points.
    /// </summary>
    public bool FallsApart => Eigenvalues[0] > NearlyOne;

    /// <summary>
    /// Lists each k, counted from 1, for which eigenvalues k and k + 1 differ by less than 1%, so that their
    /// coordinates may mix.
    /// </summary>
    public IEnumerable<int> NearTies() =>
        Enumerable.Range(1, DiffusionModes.Count).Where(k => Eigenvalues[k] > 0.99 * Eigenvalues[k - 1]);
}
