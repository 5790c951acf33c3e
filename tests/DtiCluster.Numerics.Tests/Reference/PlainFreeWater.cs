using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;
using static DtiCluster.Numerics.Tests.Reference.PlainLogLinear;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>
/// The regularised free-water fit of one voxel, in double precision. It applies
/// Levenberg–Marquardt to all eight parameters: D in 0.001 mm²/s, and the amplitudes of tissue and water.
/// </summary>
internal sealed class PlainFreeWater
{
    private const int Tissue = 6;
    private const int Water = 7;

    private static readonly double[] Prior = [0.7, 0, 0, 0.7, 0, 0.7];
    private static readonly double[] Multiplicities = [1, 2, 2, 1, 2, 1];

    private readonly (double B, Vec3 Direction)[] table;
    private readonly double[] signal;
    private readonly double penalty;
    private readonly bool isCsf;
    private readonly Vector<double> roots;
    private Vector<double> p = Vector<double>.Build.Dense([.. Prior, 0.5, 0.5]);

    public PlainFreeWater((double B, Vec3 Direction)[] table, double[] samples, FitMethod method)
    {
        this.table = table;
        signal = Array.ConvertAll(samples, sample => sample / samples.Max());
        roots = Vector<double>.Build.Dense(signal.Length, 1);
        Minimise();
        for (int pass = 1; method == FitMethod.Robust && pass < 10; pass++)
        {
            roots = RobustRoots(Linearise(p).Residuals.SubVector(0, signal.Length).PointwiseDivide(roots), p.Count);
            Minimise();
        }

        double variance = Cost(p) / (signal.Length - p.Count);
        while (NeededPenalty(variance) is var needed && needed > 2 * penalty)
        {
            penalty = needed;
            Minimise();
        }

        double[] eigenvalues = PlainTensor.Eigen(Tensor).Values;
        bool outside = eigenvalues[2] < 0.01 || eigenvalues[0] > 3;
        if (outside)
        {
            Matrix3 d = PlainTensor.Function(Tensor, value => Math.Clamp(value, 0.01, 3));
            p.SetValues([d[0, 0], d[0, 1], d[0, 2], d[1, 1], d[1, 2], d[2, 2], p[Tissue], p[Water]]);
            Minimise(fixedParameters: 6);
        }

        isCsf =
            p[Tissue] * table.Average(m => Math.Exp(-m.B / 1000 * m.Direction.Dot(Tensor * m.Direction)))
            < Math.Sqrt(Math.PI / 2 * variance);
        Constrained = isCsf || outside || penalty > 0;
    }

    public bool Constrained { get; }

    public Matrix3 Tensor => TensorOf(p);

    public double Fraction => isCsf ? 1 : p[Water] / (p[Water] + p[Tissue]);

    private double NeededPenalty(double variance)
    {
        double forWater = Fraction > 0.7 ? variance / Math.Pow(0.6 * (1 - Fraction) / (Fraction - 0.7), 2) : 0;
        double initial = Math.Max(2e-4 * signal.Length * p[Tissue] * p[Tissue], variance);
        bool plausible = PlainTensor.Eigen(Tensor).Values.Average() is >= 0.25 and <= 2;
        return Math.Max(forWater, plausible ? 0 : Math.Max(initial, 4 * penalty));
    }

    private void Minimise(int fixedParameters = 0)
    {
        for (double damping = 1e-3; damping < 1e6; )
        {
            (Vector<double> residuals, Matrix<double> jacobian) = Linearise(p);
            for (int k = 0; k < fixedParameters; k++)
                jacobian.ClearColumn(k);
            if (p[Water] == 0 && jacobian.Column(Water) * residuals < 0)
                jacobian.ClearColumn(Water);
            Matrix<double> normal = jacobian.TransposeThisAndMultiply(jacobian);
            normal.SetDiagonal((1 + damping) * normal.Diagonal() + 1e-20);
            Vector<double> trial = p + normal.Solve(jacobian.TransposeThisAndMultiply(residuals));
            trial[Water] = Math.Max(trial[Water], 0);
            if ((trial - p).InfinityNorm() < 1e-7)
                return;
            bool better = Cost(trial) < residuals * residuals;
            p = better ? trial : p;
            damping *= better ? 0.1 : 10;
        }
    }

    private double Cost(Vector<double> at) => Math.Pow(Linearise(at).Residuals.L2Norm(), 2);

    /// <summary>The weighted residuals and the model's derivatives. Six more rows hold the prior.</summary>
    private (Vector<double> Residuals, Matrix<double> Jacobian) Linearise(Vector<double> at)
    {
        var residuals = Vector<double>.Build.Dense(signal.Length + 6);
        var jacobian = Matrix<double>.Build.Dense(residuals.Count, at.Count);
        foreach ((int i, (double b, Vec3 g)) in table.Index())
        {
            double tissue = roots[i] * Math.Exp(-b / 1000 * g.Dot(TensorOf(at) * g));
            double water = roots[i] * Math.Exp(-b * 3e-3);
            residuals[i] = roots[i] * signal[i] - at[Tissue] * tissue - at[Water] * water;
            jacobian.SetRow(i, [.. Quadratic(g).Select(term => -b / 1000 * term * at[Tissue] * tissue), tissue, water]);
        }

        for (int k = 0; k < 6; k++)
        {
            double root = jacobian[signal.Length + k, k] = Math.Sqrt(penalty * Multiplicities[k]);
            residuals[signal.Length + k] = root * (Prior[k] - at[k]);
        }

        return (residuals, jacobian);
    }
}
