using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The linear model by which the volumes of one shell predict each other. The log signal is gᵀ Q g, or a constant if
/// the shell has too few directions.
/// </summary>
internal sealed class ShellDesign
{
    public const int TensorTerms = 6;

    // The ridge penalty that keeps the solution finite when directions repeat or are coplanar.
    private const double Ridge = 1e-6;

    // Above this leverage, the other volumes constrain a volume's prediction too weakly.
    private const double MaxLeverage = 0.9;

    private ShellDesign(Matrix<double> terms)
    {
        Terms = terms;
        Matrix<double> ridge = Ridge * Matrix<double>.Build.DenseIdentity(terms.ColumnCount);
        Solver = (terms.TransposeThisAndMultiply(terms) + ridge).Cholesky().Solve(terms.Transpose());
    }

    /// <summary>The design matrix, with one row for each volume.</summary>
    public Matrix<double> Terms { get; }

    /// <summary>The pseudoinverse, which maps one value per volume to the model's coefficients.</summary>
    public Matrix<double> Solver { get; }

    public bool IsTensor => Terms.ColumnCount == TensorTerms;

    public static ShellDesign Mean(int volumes) => new(Matrix<double>.Build.Dense(volumes, 1, 1));

    /// <summary>
    /// The tensor design if the shell's directions can predict each other, and otherwise the constant design.
    /// </summary>
    public static ShellDesign Best(Shell shell, Func<int, Vec3> directionOf)
    {
        int count = shell.Members.Length;
        if (shell.IsUnweighted || count < ShellModel.MinDirections)
            return Mean(count);
        ShellDesign tensor = Tensor(shell.Members.Select(directionOf));
        return Enumerable.Range(0, count).All(i => tensor.Leverage(i) < MaxLeverage) ? tensor : Mean(count);
    }

    public static ShellDesign Tensor(IEnumerable<Vec3> directions) =>
        new(Matrix<double>.Build.DenseOfRowArrays(directions.Select(TensorFrames.QuadraticTerms)));

    /// <summary>The weight of a volume in its own prediction.</summary>
    public double Leverage(int volume) => Terms.Row(volume).DotProduct(Solver.Column(volume));

    /// <summary>
    /// The residuals of fitting the model to each column of a matrix that has one row for each volume.
    /// </summary>
    public Matrix<double> Unexplained(Matrix<double> values) => values - Terms * (Solver * values);
}
