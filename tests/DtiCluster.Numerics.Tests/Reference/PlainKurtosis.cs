using DtiCluster.Numerics.Geometry;
using MathNet.Numerics;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using static DtiCluster.Numerics.Tests.Reference.PlainLogLinear;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>
/// The constrained kurtosis fit of one voxel, in double precision. Its maps are numerical averages over directions, as
/// they are defined. Diffusivities are in 0.001 mm²/s, and β is D, ln S0 and V = MD² W.
/// </summary>
internal sealed class PlainKurtosis
{
    private const double MinAttenuation = 0.15;
    private const int Azimuths = 24;

    private static readonly GaussLegendreRule Heights = new(-1, 1, 32);

    // The powers of x, y and z in each component of V.
    private static readonly (int X, int Y, int Z)[] Powers =
    [
        .. from x in Enumerable.Range(0, 5).Reverse()
        from y in Enumerable.Range(0, 5 - x).Reverse()
        select (x, y, 4 - x - y),
    ];

    private readonly double b;
    private readonly Vector<double> beta;

    public PlainKurtosis((double B, Vec3 Direction)[] table, double[] samples, FitMethod method)
    {
        b = table.Max(m => m.B) / 1000;
        var x = Matrix<double>.Build.DenseOfRowVectors(
            table.Select(m => Row(-m.B / 1000, 1, m.B * m.B / 6e6, m.Direction))
        );
        (beta, Matrix<double> weighted) = Fit(x, samples, method);
        while (Constraints().MinBy(Slack) is var worst && Slack(worst) < -1e-5)
        {
            Vector<double> direction = weighted.TransposeThisAndMultiply(weighted).Solve(worst.Normal);
            beta += (1e-3 - 2 * Slack(worst)) / (worst.Normal * direction) * direction;
            Constrained = true;
        }
    }

    public bool Constrained { get; }

    public Matrix3 Tensor => TensorOf(beta);

    public double Map(KurtosisMeasure measure)
    {
        if (measure != KurtosisMeasure.Kfa)
            return Average(measure).Sum(node => node.Weight * (Row(0, 0, 1, node.Direction) * beta));

        double mean = Sphere(PlainTensor.Eigen(Tensor).Vectors).Sum(n => n.Weight * (Row(0, 0, 1, n.Direction) * beta));
        double Isotropic((int X, int Y, int Z) p) =>
            p.X % 2 + p.Y % 2 > 0 ? 0
            : p.X * p.Y + p.Y * p.Z + p.X * p.Z > 0 ? 1.0 / 3
            : 1;
        double SquaredNorm(double shift) =>
            Powers.Select((p, k) => Multiplicity(p) * Math.Pow(beta[7 + k] - shift * Isotropic(p), 2)).Sum();
        return Math.Sqrt(SquaredNorm(mean) / SquaredNorm(0));
    }

    private static double Multiplicity((int X, int Y, int Z) p) => SpecialFunctions.Multinomial(4, [p.X, p.Y, p.Z]);

    /// <summary>The coefficients of β in d · D(g) + s · ln S0 + v · V(g).</summary>
    private static Vector<double> Row(double d, double s, double v, Vec3 g) =>
        Vector<double>.Build.Dense([
            .. Quadratic(g).Select(term => d * term),
            s,
            .. Powers.Select(p => v * Multiplicity(p) * Power(g.X, p.X) * Power(g.Y, p.Y) * Power(g.Z, p.Z)),
        ]);

    private static double Power(double x, int n) => n == 0 ? 1 : x * Power(x, n - 1);

    /// <summary>Directions with the given component along the first axis. Their weights sum to 1.</summary>
    private static IEnumerable<(Vec3 Direction, double Weight)> Circle(Vec3[] axes, double height) =>
        from i in Enumerable.Range(0, Azimuths)
        let across = double.CosPi(2.0 * i / Azimuths) * axes[1] + double.SinPi(2.0 * i / Azimuths) * axes[2]
        select (height * axes[0] + Math.Sqrt(1 - height * height) * across, 1.0 / Azimuths);

    /// <summary>Half of the sphere suffices, because V and D are even.</summary>
    private static IEnumerable<(Vec3 Direction, double Weight)> Sphere(Vec3[] axes) =>
        from i in Enumerable.Range(0, Heights.Order)
        where Heights.GetAbscissa(i) > 0
        from node in Circle(axes, Heights.GetAbscissa(i))
        select (node.Direction, node.Weight * Heights.GetWeight(i));

    /// <summary>The directions and weights for which a measure is Σ weight · V(direction).</summary>
    private IEnumerable<(Vec3 Direction, double Weight)> Average(KurtosisMeasure measure)
    {
        Vec3[] axes = PlainTensor.Eigen(Tensor).Vectors;
        Matrix3 d = PlainTensor.Function(Tensor, value => Math.Max(value, MinAttenuation / b));
        double md = (d[0, 0] + d[1, 1] + d[2, 2]) / 3;
        return from node in measure switch
            {
                KurtosisMeasure.Ak => [(axes[0], 1)],
                KurtosisMeasure.Rk => Circle(axes, 0),
                _ => Sphere(axes),
            }
            let diffusivity = measure == KurtosisMeasure.Mkt ? md : node.Direction.Dot(d * node.Direction)
            select (node.Direction, node.Weight / (diffusivity * diffusivity));
    }

    /// <summary>Each constraint as Normal · β ≥ Bound, in units of ln S at the largest b-value.</summary>
    private IEnumerable<(Vector<double> Normal, double Bound)> Constraints()
    {
        foreach (KurtosisMeasure measure in Enum.GetValues<KurtosisMeasure>().Except([KurtosisMeasure.Kfa]))
        {
            (Vec3 Direction, double Weight)[] nodes = [.. Average(measure)];
            double scale = b * b / 6 / nodes.Sum(node => node.Weight);
            yield return (nodes.Select(n => Row(0, 0, scale * n.Weight, n.Direction)).Aggregate((p, q) => p + q), 0);
        }

        Vec3[] axes = PlainTensor.Eigen(Tensor).Vectors;
        foreach (Vec3 axis in axes)
            yield return (Row(b, 0, -b * b / 6, axis), MinAttenuation);
        yield return (Row(b, 0, 0, axes[2]), MinAttenuation);
    }

    private double Slack((Vector<double> Normal, double Bound) constraint) =>
        constraint.Normal * beta - constraint.Bound;
}
