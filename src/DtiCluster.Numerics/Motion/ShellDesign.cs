using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// What the volumes of one shell predict for each other: a log signal of gᵀ Q g, or, where they have too few
/// directions or none, their mean.
/// </summary>
internal sealed class ShellDesign
{
    public const int TensorTerms = 6;

    // Keeps the solution finite where directions repeat or lie in a plane.
    private const double Ridge = 1e-6;

    // The share of any one volume in its own prediction, beyond which the others say too little of it.
    private const double MaxLeverage = 0.9;

    private ShellDesign(Matrix<double> terms)
    {
        Terms = terms;
        Matrix<double> ridge = Ridge * Matrix<double>.Build.DenseIdentity(terms.ColumnCount);
        Solver = (terms.TransposeThisAndMultiply(terms) + ridge).Cholesky().Solve(terms.Transpose());
    }

    /// <summary>A row for each volume.</summary>
    public Matrix<double> Terms { get; }

    /// <summary>Takes a value for each volume to the coefficients of the terms.</summary>
    public Matrix<double> Solver { get; }

    public bool IsTensor => Terms.ColumnCount == TensorTerms;

    public static ShellDesign Mean(int volumes) => new(Matrix<double>.Build.Dense(volumes, 1, 1));

    /// <summary>The tensor's design if these directions can predict each other, and otherwise the mean's.</summary>
    public static ShellDesign Best(Shell shell, Func<int, Vec3> directionOf)
    {
        int count = shell.Members.Length;
        if (shell.IsUnweighted || count < ShellModel.FewestDirections)
            return Mean(count);
        ShellDesign tensor = Tensor(shell.Members.Select(directionOf));
        return Enumerable.Range(0, count).All(i => tensor.Leverage(i) < MaxLeverage) ? tensor : Mean(count);
    }

    public static ShellDesign Tensor(IEnumerable<Vec3> directions) =>
        new(Matrix<double>.Build.DenseOfRowArrays(directions.Select(TensorFrames.QuadraticTerms)));

    /// <summary>The share of a volume in its own prediction.</summary>
    public double Leverage(int volume) => Terms.Row(volume).DotProduct(Solver.Column(volume));

    /// <summary>Of each column, with a value for each volume, the part that the terms cannot explain.</summary>
    public Matrix<double> Unexplained(Matrix<double> values) => values - Terms * (Solver * values);
}
