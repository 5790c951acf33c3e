using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// The linear model ln S = X β of one gradient table, where β is the tensor in 0.001 mm²/s and then ln S0. Each table
/// holds seven numbers per measurement.
/// </summary>
internal sealed class FitDesign
{
    public const int Unknowns = 7;

    // Usable gradient tables have condition numbers from 5 to 50. Above this limit, 1% noise dominates some component
    // of the tensor.
    private const double WorstCondition = 500;

    private FitDesign(Matrix<double> x)
    {
        Measurements = x.RowCount;
        Rows = Table((i, k) => x[i, k]);
        Matrix<double> inverse = x.TransposeThisAndMultiply(x).Solve(x.Transpose());
        PseudoInverse = Table((i, k) => inverse[k, i]);

        var lowerTriangle = new List<(int Row, int Column)>();
        for (int row = 0; row < Unknowns; row++)
        {
            for (int column = 0; column <= row; column++)
                lowerTriangle.Add((row, column));
        }

        Products =
        [
            .. lowerTriangle
                .Chunk(Unknowns)
                .Select(pairs => Table((i, k) => x[i, pairs[k].Row] * x[i, pairs[k].Column])),
        ];
    }

    public int Measurements { get; }

    /// <summary>X.</summary>
    public DesignRow[] Rows { get; }

    /// <summary>X (XᵀX)⁻¹.</summary>
    public DesignRow[] PseudoInverse { get; }

    /// <summary>The 28 products xᵢⱼ xᵢₖ of the lower triangle of XᵀX, row by row, in four tables.</summary>
    public DesignRow[][] Products { get; }

    /// <summary>Null if these b-values (s/mm²) and unit directions cannot determine a tensor.</summary>
    public static FitDesign? For(IReadOnlyList<(double B, Vec3 Direction)> measurements)
    {
        // Within one shell, only the scanner's rounding would tell the tensor's size from S0.
        if (
            measurements.Count < Unknowns
            || Shell.Of([.. measurements.Select(m => m.B)], Shell.UsualB0Threshold).Count < 2
        )
            return null;
        double[] Row((double B, Vec3 Direction) m) =>
            [.. TensorFrames.QuadraticTerms(m.Direction).Select(term => -m.B * 1e-3 * term), 1];
        Matrix<double> x = DenseMatrix.OfRowArrays(measurements.Select(Row));

        // The condition is judged with the largest b taken as 1, so that it speaks of the table and not of the unit.
        double largest = measurements.Max(m => m.B) * 1e-3;
        Matrix<double> scaled = x.MapIndexed((_, column, value) => column < 6 ? value / largest : value);
        return largest > 0 && Math.Sqrt(scaled.TransposeThisAndMultiply(scaled).ConditionNumber()) < WorstCondition
            ? new(x)
            : null;
    }

    private DesignRow[] Table(Func<int, int, double> entry)
    {
        var table = new DesignRow[Measurements];
        for (int n = 0; n < Measurements * Unknowns; n++)
            table[n / Unknowns][n % Unknowns] = (float)entry(n / Unknowns, n % Unknowns);
        return table;
    }
}

/// <summary>One measurement's numbers in a table of the design.</summary>
[InlineArray(FitDesign.Unknowns)]
internal struct DesignRow
{
    private float first;
}
