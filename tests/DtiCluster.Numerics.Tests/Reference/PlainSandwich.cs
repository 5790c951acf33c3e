using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>
/// The CR2 estimator and the approximate Hotelling test in full matrices, as Tipton and Pustejovsky (2015) define them.
/// </summary>
internal sealed class PlainSandwich
{
    private readonly int tested;
    private readonly Matrix<double> estimator;

    // For each cluster, the matrix that maps the data to its scores, with a row for each tested column.
    private readonly Matrix<double>[] scores;

    public PlainSandwich(PlainLinearModel model, IReadOnlyList<int> clusters)
    {
        tested = model.Tested.ColumnCount;
        Matrix<double> whole = model.Tested.Append(model.Nuisance);
        Matrix<double> inverse = whole.PseudoInverse();
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(whole.RowCount);
        Matrix<double> residual = identity - whole * inverse;

        // The effects are standardised, so that their covariance under the working model is the identity.
        estimator = inverse.SubMatrix(0, tested, 0, whole.RowCount);
        estimator = InverseRoot(estimator.TransposeAndMultiply(estimator)) * estimator;
        scores =
        [
            .. from rows in Enumerable.Range(0, whole.RowCount).GroupBy(row => clusters[row])
            let pick = PlainLinearModel.Pick(identity, rows)
            select estimator.TransposeAndMultiply(pick)
                * InverseRoot(pick * residual.TransposeAndMultiply(pick))
                * pick
                * residual,
        ];
        double variance = (
            from g in scores
            from h in scores
            let covariance = g.TransposeAndMultiply(h)
            select (covariance * covariance).Trace() + Math.Pow(covariance.Trace(), 2)
        ).Sum();
        DegreesOfFreedom = tested * (tested + 1) / variance - tested + 1;
    }

    public double DegreesOfFreedom { get; }

    /// <summary>t for one tested column, and F for several.</summary>
    public double Statistic(Vector<double> values)
    {
        Vector<double> effects = estimator * values;
        Matrix<double> covariance = scores
            .Select(map => (map * values).OuterProduct(map * values))
            .Aggregate((a, b) => a + b);
        return tested == 1
            ? effects[0] / Math.Sqrt(covariance[0, 0])
            : effects * covariance.Solve(effects) * DegreesOfFreedom / (DegreesOfFreedom + tested - 1) / tested;
    }

    private static Matrix<double> InverseRoot(Matrix<double> matrix)
    {
        var eigen = matrix.Evd(Symmetricity.Symmetric);
        return eigen.EigenVectors
            * eigen.D.Map(value => value > 1e-10 ? 1 / Math.Sqrt(value) : 0)
            * eigen.EigenVectors.Transpose();
    }
}
