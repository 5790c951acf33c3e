using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>The kernels of motion correction, a voxel at a time and in double precision.</summary>
internal static class PlainMotion
{
    public static double Filtered(Volume volume, SplineFilter filter, int x, int y, int z)
    {
        static IEnumerable<(int At, double Weight)> Taps(LineFilter line, int kept, int length) =>
            line.Weights.Select(
                (weight, tap) => (Reflect(kept * line.Step + tap - line.Radius, length), (double)weight)
            );
        return (
            from i in Taps(filter.X, x, volume.Shape.Width)
            from j in Taps(filter.Y, y, volume.Shape.Height)
            from k in Taps(filter.Z, z, volume.Shape.Depth)
            select i.Weight * j.Weight * k.Weight * volume[i.At, j.At, k.At]
        ).Sum();
    }

    public static double SplineAt(Spline spline, Shape shape, Vec3 position)
    {
        static double Basis(double t) => t < 1 ? 2.0 / 3 - t * t + t * t * t / 2 : Math.Pow(Math.Max(2 - t, 0), 3) / 6;
        IEnumerable<(int At, double Weight)> Taps(int axis)
        {
            double at = Math.Clamp(position[axis], 0, shape[axis] - 1);
            return Enumerable.Range((int)at - 1, 4).Select(i => (i, Basis(Math.Abs(at - i))));
        }

        return (
            from i in Taps(0)
            from j in Taps(1)
            from k in Taps(2)
            select i.Weight * j.Weight * k.Weight * spline.Plane(k.At)[(j.At + 1) * (shape.Width + 3) + i.At + 1]
        ).Sum();
    }

    public static double WeightAt(SampleWeights weights, double position)
    {
        double Rise(double length) => Math.Clamp(length / weights.Ramp, 0, 1);
        double dropouts = weights.Dropouts.Sum(slice => 1 - Rise(Math.Abs(position - slice) - weights.Gap));
        return Math.Max(Rise(Math.Min(position, weights.Slices - 1 - position) - weights.Edge) - dropouts, 0);
    }

    /// <summary>What one voxel adds to the sums of <see cref="ShellEquations"/>.</summary>
    public static double[] ShellSums(ShellEquations of, Volume volumes, Volume means, int x, int y, int z)
    {
        double mean = means[x, y, z];
        double coverage = means[x, y, z, ShellMean.Coverage];
        Vector<double> samples = Vector<double>.Build.Dense(volumes.Channels, k => volumes[x, y, z, k]);
        Vector<double> residuals = of.Design.IsTensor
            ? samples - (of.Design.Terms * of.Design.Terms.QR().Solve(samples.PointwiseLog())).PointwiseExp()
            : samples - mean;
        double weight = Math.Pow(
            residuals.DotProduct(residuals) / (coverage * samples.Count) + of.Floor * of.Floor,
            -2
        );
        Vec3 position = of.Grid.ToWorld * new Vec3(x, y, z) - of.Centre;
        Vec3 gradient = Gradient(means, of.Grid, x, y, z);
        double[] f =
        [
            .. Parts(position.Cross(gradient)),
            .. Parts(gradient),
            mean,
            .. Parts(gradient.Dot(of.Phase) * position),
        ];
        return [.. f.Select(a => coverage * a).Concat(residuals).SelectMany(a => f.Select(b => weight * a * b))];
    }

    /// <summary>What one window adds to the sums of <see cref="WindowEquations"/>.</summary>
    public static double[] WindowSums(WindowEquations of, Volume target, Volume moved, int x, int y, int z)
    {
        Vector<double> Centred(Volume volume, int channel)
        {
            Vector<double> v = Vector<double>.Build.Dense(27, i =>
                volume[x + i % 3 - 1, y + i / 3 % 3 - 1, z + i / 9 - 1, channel]
            );
            return (v - v.Average()) / Math.Sqrt(v.Count);
        }

        Vector<double> a = Centred(target, 0);
        Vector<double> b = Centred(moved, 0);
        Vector<double> Unexplained(Vector<double> v) => v - a * (a * v) / (a * a);
        Vec3 position = of.Grid.ToWorld * new Vec3(x, y, z) - of.Centre;
        Vec3[] axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];
        double beta = a * b / (a * a);
        Vector<double>[] f =
        [
            .. from move in axes.Select(axis => axis.Cross(position)).Concat(axes)
            select beta
                * Unexplained(move.X * Centred(target, 1) + move.Y * Centred(target, 2) + move.Z * Centred(target, 3)),
        ];
        double weight = 1 / (b * b + WindowEquations.Floor * WindowEquations.Floor);
        return [.. f.Append(b).SelectMany(u => f.Select(v => weight * (u * v))), weight * beta * (a * b)];
    }

    public static double[] Replaced(ShellDesign design, double[] samples, double[] weights)
    {
        double mean = samples.Zip(weights, (sample, t) => sample * t).Sum() / weights.Sum();
        Matrix<double> weighted = design.Terms.Transpose() * Matrix<double>.Build.DenseOfDiagonalArray(weights);
        Matrix<double> ridge = Replacement.Ridge * Matrix<double>.Build.DenseIdentity(design.Terms.ColumnCount);
        Vector<double> logs = Vector<double>.Build.Dense(samples.Length, k => Math.Log(samples[k] / mean));
        Vector<double> fitted = design.Terms * (weighted * design.Terms + ridge).Solve(weighted * logs);
        return [.. samples.Select((sample, k) => weights[k] * sample + (1 - weights[k]) * mean * Math.Exp(fitted[k]))];
    }

    private static Vec3 Gradient(Volume v, Grid grid, int x, int y, int z) =>
        0.5
        * grid.ToWorld.Linear.Inverse.Transposed
        * new Vec3(v[x + 1, y, z] - v[x - 1, y, z], v[x, y + 1, z] - v[x, y - 1, z], v[x, y, z + 1] - v[x, y, z - 1]);

    private static double[] Parts(Vec3 v) => [v.X, v.Y, v.Z];

    private static int Reflect(int index, int length) =>
        index < 0 ? Reflect(-index, length)
        : index >= length ? Reflect(2 * length - 2 - index, length)
        : index;
}
