using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The cluster-robust covariance estimator CR2 (Bell and McCaffrey 2002) for the tested columns of a design, and the
/// approximate Hotelling test that goes with it (Tipton and Pustejovsky 2015).
/// </summary>
/// <remarks>
/// Let Q be the design's orthonormal basis with the intercept, Q_g its rows for cluster g, and a = Q_testedᵀ y. The
/// cluster's weights are W_g = (I − Q_g Q_gᵀ)^(−½) Q_g,tested. With the residuals e, the covariance of a is estimated as
/// V = Σ (W_gᵀ e_g)(W_gᵀ e_g)ᵀ, which is unbiased for independent errors of equal variance. Under that working model V
/// has the total variance of a Wishart matrix with η degrees of freedom, and for q tested columns
/// F = aᵀ V⁻¹ a (η − q + 1) / (η q) has q and η − q + 1 degrees of freedom. For q = 1, η is Satterthwaite's.
/// </remarks>
internal sealed class Sandwich
{
    // Below this total leverage of a cluster, a power series gives its weights faster than an eigendecomposition.
    private const double SeriesLeverage = 0.5;

    // The series ends when the squared length of its term falls below this.
    private const double SeriesTolerance = 1e-26;

    // A leverage within this distance of 1 means that the model fits the cluster exactly in that direction.
    private const double Exact = 1e-9;

    // The expected variance is 1. It falls short by more than this if one cluster alone determines part of the effect.
    private const double MaxBias = 1e-6;

    private readonly int[][] members;
    private readonly int tested;

    /// <param name="design">A solvable design with clusters and one block.</param>
    public Sandwich(Design design)
    {
        tested = design.Tested.Count;
        Basis =
        [
            [.. Enumerable.Repeat(1 / Math.Sqrt(design.Rows), design.Rows)],
            .. design.Basis,
        ];
        ILookup<int, int> rowsOf = Enumerable.Range(0, design.Rows).ToLookup(row => design.Clusters![row]);
        members = [.. Enumerable.Range(0, design.ClusterCount).Select(cluster => rowsOf[cluster].ToArray())];
        Weights = [.. Basis[^tested..].Select(WeightsOf)];
        Overlaps = [.. Weights.Select(weights => Array.ConvertAll(Basis, column => ClusterSums(weights, column)))];
        DegreesOfFreedom = EstimateDegreesOfFreedom();
    }

    /// <summary>The columns of Q: the intercept, the nuisance columns, and last the tested ones.</summary>
    public double[][] Basis { get; }

    /// <summary>For each tested column, its weight in each row.</summary>
    public double[][] Weights { get; }

    /// <summary>B_g = W_gᵀ Q_g, indexed by the tested column, the column of Q, and the cluster.</summary>
    public double[][][] Overlaps { get; }

    /// <summary>η − q + 1, or 0 if the clusters are too few to estimate the covariance.</summary>
    public double DegreesOfFreedom { get; }

    /// <summary>The factor that turns aᵀ V⁻¹ a into F.</summary>
    public double Scale => DegreesOfFreedom > 0 ? DegreesOfFreedom / (DegreesOfFreedom + tested - 1) / tested : 0;

    /// <summary>Estimates V from the residuals of the whole model.</summary>
    public Matrix<double> Covariance(double[] residuals)
    {
        double[][] scores = Array.ConvertAll(Weights, weights => ClusterSums(weights, residuals));
        return Matrix<double>.Build.Dense(tested, tested, (s, t) => Design.Dot(scores[s], scores[t]));
    }

    /// <summary>An entry of M_st = Σ B_gsᵀ B_gt, for tested columns s and t.</summary>
    public double OverlapProduct(int s, int t, int j, int k) => Design.Dot(Overlaps[s][j], Overlaps[t][k]);

    /// <summary>The sum of a · b within each cluster.</summary>
    private double[] ClusterSums(double[] a, double[] b)
    {
        double[] sums = new double[members.Length];
        for (int cluster = 0; cluster < sums.Length; cluster++)
        {
            foreach (int row in members[cluster])
                sums[cluster] += a[row] * b[row];
        }

        return sums;
    }

    private double[] WeightsOf(double[] column)
    {
        double[] weights = [.. column];
        double[] term = [.. column];
        double[] projection = new double[Basis.Length];
        foreach (int[] rows in members)
        {
            double leverage = 0;
            foreach (double[] direction in Basis)
                leverage += Dot(direction, direction, rows);
            if (leverage < SeriesLeverage)
                AddSeries(rows, term, projection, weights);
            else
                Decompose(rows, column, weights);
        }

        return weights;
    }

    /// <summary>Applies (I − H)^(−½) = I + H/2 + 3H²/8 + …, whose first term the weights already hold.</summary>
    private void AddSeries(int[] rows, double[] term, double[] projection, double[] weights)
    {
        for (int k = 1; Dot(term, term, rows) > SeriesTolerance; k++)
        {
            for (int j = 0; j < Basis.Length; j++)
                projection[j] = Dot(Basis[j], term, rows) * (2 * k - 1) / (2 * k);
            foreach (int row in rows)
            {
                term[row] = 0;
                for (int j = 0; j < Basis.Length; j++)
                    term[row] += Basis[j][row] * projection[j];
                weights[row] += term[row];
            }
        }
    }

    /// <summary>Uses (I − Q_g Q_gᵀ)^(−½) Q_g = Q_g (I − Q_gᵀ Q_g)^(−½), with a pseudo-inverse where the fit is exact.</summary>
    private void Decompose(int[] rows, double[] column, double[] weights)
    {
        Matrix<double> block = Matrix<double>.Build.Dense(rows.Length, Basis.Length, (i, j) => Basis[j][rows[i]]);
        var eigen = block.TransposeThisAndMultiply(block).Evd(Symmetricity.Symmetric);
        Vector<double> roots = eigen
            .D.Diagonal()
            .Map(leverage => 1 - leverage > Exact ? 1 / Math.Sqrt(1 - leverage) : 0, Zeros.Include);
        Vector<double> own =
            block
            * (eigen.EigenVectors * roots.PointwiseMultiply(eigen.EigenVectors.Row(Array.IndexOf(Basis, column))));
        foreach ((int i, int row) in rows.Index())
            weights[row] = own[i];
    }

    private static double Dot(double[] a, double[] b, int[] rows)
    {
        double sum = 0;
        foreach (int row in rows)
            sum += a[row] * b[row];
        return sum;
    }

    /// <summary>
    /// η = q (q + 1) / Σ Var(V_st). The scores of clusters g and h have the covariance δ_gh W_gᵀ W_g − B_g B_hᵀ, so the
    /// sum over pairs of clusters is one over the entries of M_st, with a correction for g = h.
    /// </summary>
    private double EstimateDegreesOfFreedom()
    {
        // For each cluster, B_gs · B_gt and the covariance of its own scores s and t.
        (double[] Overlap, double[] Covariance) Within(int s, int t)
        {
            double[] overlap = new double[members.Length];
            for (int j = 0; j < Basis.Length; j++)
            {
                for (int cluster = 0; cluster < overlap.Length; cluster++)
                    overlap[cluster] += Overlaps[s][j][cluster] * Overlaps[t][j][cluster];
            }

            return (
                overlap,
                [.. ClusterSums(Weights[s], Weights[t]).Zip(overlap, (square, fitted) => square - fitted)]
            );
        }

        (double[] Overlap, double[] Covariance)[] diagonal = [.. Enumerable.Range(0, tested).Select(s => Within(s, s))];
        if (diagonal.Any(own => own.Covariance.Sum() < 1 - MaxBias))
            return 0;

        double variance = 0;
        for (int s = 0; s < tested; s++)
        {
            for (int t = 0; t < tested; t++)
            {
                (double[] overlap, double[] covariance) = s == t ? diagonal[s] : Within(s, t);
                variance +=
                    Design.Dot(covariance, covariance) + Design.Dot(diagonal[s].Covariance, diagonal[t].Covariance);
                variance -= Design.Dot(overlap, overlap) + Design.Dot(diagonal[s].Overlap, diagonal[t].Overlap);
                for (int j = 0; j < Basis.Length; j++)
                {
                    for (int k = 0; k < Basis.Length; k++)
                        variance += Math.Pow(OverlapProduct(s, t, j, k) + OverlapProduct(s, t, k, j), 2) / 2;
                }
            }
        }

        return Math.Max(tested * (tested + 1) / variance - tested + 1, 0);
    }
}
