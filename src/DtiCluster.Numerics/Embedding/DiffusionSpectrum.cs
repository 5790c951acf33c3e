namespace DtiCluster.Numerics.Embedding;

/// <summary>How a random walk's eigenproblem came out. Saved models hold it under these names.</summary>
/// <param name="Eigenvalues">
/// The three after the trivial one, and the next. 0 where there is none above rounding error.
/// </param>
/// <param name="Residual">The largest |A u − λ u| of the three.</param>
/// <param name="Passes">How many products with the graph's matrix the eigensolver took.</param>
/// <param name="Epsilon">Null for the local bandwidth.</param>
internal sealed record DiffusionSpectrum(double[] Eigenvalues, double Residual, int Passes, double? Epsilon)
{
    public const double Tolerance = 1e-5;

    private const double NearlyOne = 0.999;

    /// <summary>
    /// Where all three eigenvalues are nearly 1, so are many more, and any mix of their vectors is as good as another.
    /// It is then enough to have found that cluster.
    /// </summary>
    public bool Converged =>
        Residual <= (Eigenvalues[DiffusionModes.Count - 1] > NearlyOne ? 1 - NearlyOne : Tolerance);

    /// <summary>Whether the walk all but never leaves some of the points.</summary>
    public bool FallsApart => Eigenvalues[0] > NearlyOne;

    /// <summary>
    /// Each k, from 1, for which eigenvalues k and k + 1 lie within a hundredth, so that their coordinates may mix.
    /// </summary>
    public IEnumerable<int> NearTies() =>
        Enumerable.Range(1, DiffusionModes.Count).Where(k => Eigenvalues[k] > 0.99 * Eigenvalues[k - 1]);
}
