using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Least squares as a textbook has it. The nuisance columns include the intercepts.</summary>
internal sealed record PlainLinearModel(Matrix<double> Tested, Matrix<double> Nuisance)
{
    public int DegreesOfFreedom => Whole.RowCount - Whole.Rank();

    private Matrix<double> Whole => Tested.Append(Nuisance);

    public PlainLinearModel OfRows(IEnumerable<int> rows) => new(Pick(Tested, rows), Pick(Nuisance, rows));

    public static Matrix<double> Pick(Matrix<double> matrix, IEnumerable<int> rows) =>
        Matrix<double>.Build.DenseOfRowVectors(rows.Select(matrix.Row));

    public double[] Effects(Matrix<double> values) =>
        [.. (Whole.PseudoInverse() * values).Column(0).Take(Tested.ColumnCount)];

    public Matrix<double> NuisanceResiduals(Matrix<double> values) => Residuals(Nuisance, values);

    /// <summary>t for one column and one component, F for several columns, and T² for several components.</summary>
    public double Statistic(Matrix<double> values)
    {
        Matrix<double> error = Scatter(Residuals(Whole, values));
        Matrix<double> hypothesis = Scatter(NuisanceResiduals(values)) - error;
        double tSquared = DegreesOfFreedom * (hypothesis * error.Inverse()).Trace();
        if (values.ColumnCount > 1)
            return tSquared;
        return Tested.ColumnCount > 1
            ? tSquared / Tested.ColumnCount
            : Math.Sign(Effects(values)[0]) * Math.Sqrt(Math.Max(tSquared, 0));
    }

    private static Matrix<double> Scatter(Matrix<double> residuals) => residuals.TransposeThisAndMultiply(residuals);

    private static Matrix<double> Residuals(Matrix<double> columns, Matrix<double> values) =>
        values - columns * (columns.PseudoInverse() * values);
}
