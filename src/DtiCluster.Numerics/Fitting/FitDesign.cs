using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// The linear model ln S = X β of one gradient table. β starts with the tensor, in 0.001 mm²/s, and ln S0. For
/// kurtosis, the 15 components of MD² W follow.
/// </summary>
internal sealed class FitDesign
{
    /// <summary>The index of ln S0 in β.</summary>
    public const int LogS0 = 6;

    public const int TensorUnknowns = 7;
    public const int KurtosisUnknowns = TensorUnknowns + Quartic.Components;

    // Usable gradient tables have condition numbers from 5 to 50. Above this limit, 1% noise dominates some component
    // of the tensor.
    private const double MaxCondition = 500;

    // The same limit for kurtosis, whose usable tables have condition numbers from 130 to 700.
    private const double MaxKurtosisCondition = 5000;

    private FitDesign(Matrix<double> x, double[] bValues)
    {
        BValues = bValues;
        Unknowns = x.ColumnCount;
        Rows = new(Measurements, Unknowns, (i, k) => x[i, k]);
        Matrix<double> inverse = x.TransposeThisAndMultiply(x).Solve(x.Transpose());
        PseudoInverse = new(Measurements, Unknowns, (i, k) => inverse[k, i]);
        Normal = Unknowns == KurtosisUnknowns ? new(x, KurtosisMonomials()) : new(x);
    }

    public int Measurements => BValues.Length;

    public int Unknowns { get; }

    /// <summary>The b-value of each measurement, in 1000 s/mm².</summary>
    public double[] BValues { get; }

    /// <summary>The design matrix X.</summary>
    public DesignTable Rows { get; }

    /// <summary>The transposed pseudo-inverse, X (XᵀX)⁻¹.</summary>
    public DesignTable PseudoInverse { get; }

    /// <summary>The matrix XᵀWX of the normal equations.</summary>
    public NormalMatrix Normal { get; }

    /// <summary>The tensor model, or null if these b-values (s/mm²) and unit directions cannot determine it.</summary>
    public static FitDesign? For(IReadOnlyList<(double B, Vec3 Direction)> measurements) =>
        Create(measurements, minShells: 2, MaxCondition, TensorRow);

    /// <summary>The kurtosis model ln S = ln S0 − b D(g) + b² MD² W(g) / 6, or null if it cannot be determined.</summary>
    public static FitDesign? ForKurtosis(IReadOnlyList<(double B, Vec3 Direction)> measurements) =>
        Create(measurements, minShells: 3, MaxKurtosisCondition, KurtosisRow);

    private static double[] TensorRow(double b, Vec3 direction) =>
        [.. TensorFrames.QuadraticTerms(direction).Select(term => -b * term), 1];

    private static double[] KurtosisRow(double b, Vec3 direction) =>
        [.. TensorRow(b, direction), .. Quartic.Terms(direction).Select(term => b * b / 6 * term)];

    /// <summary>The columns of the kurtosis model as monomials. Each equals its coefficient at b = 1, g = (1, 1, 1).</summary>
    private static (double Coefficient, int X, int Y, int Z)[] KurtosisMonomials()
    {
        static IEnumerable<(int X, int Y, int Z)> Powers(int degree) =>
            from x in Enumerable.Range(0, degree + 1).Reverse()
            from y in Enumerable.Range(0, degree - x + 1).Reverse()
            select (x, y, degree - x - y);

        (int X, int Y, int Z)[] powers = [.. Powers(2), .. Powers(0), .. Powers(4)];
        return [.. KurtosisRow(1, new(1, 1, 1)).Zip(powers, (coefficient, p) => (coefficient, p.X, p.Y, p.Z))];
    }

    private static FitDesign? Create(
        IReadOnlyList<(double B, Vec3 Direction)> measurements,
        int minShells,
        double maxCondition,
        Func<double, Vec3, double[]> row
    )
    {
        // With too few shells, only the scanner's rounding of b-values would separate the diffusivity from S0.
        if (Shell.Of([.. measurements.Select(m => m.B)], Shell.DefaultB0Threshold).Count < minShells)
            return null;

        // The condition number is computed with the largest b-value scaled to 1, so that it does not depend on units.
        double largest = measurements.Max(m => m.B);
        Matrix<double> scaled = DenseMatrix.OfRowArrays(measurements.Select(m => row(m.B / largest, m.Direction)));
        if (
            scaled.RowCount < scaled.ColumnCount
            || !(Math.Sqrt(scaled.TransposeThisAndMultiply(scaled).ConditionNumber()) < maxCondition)
        )
            return null;

        double[] bValues = [.. measurements.Select(m => m.B * 1e-3)];
        return new(DenseMatrix.OfRowArrays(measurements.Select((m, i) => row(bValues[i], m.Direction))), bValues);
    }
}
