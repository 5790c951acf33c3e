using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Fits a rigid or affine map by Gauss–Newton iteration. Each step finds the displacement v = B (x, y, z, 1) that best
/// satisfies every voxel's <see cref="NormalEquations"/>, and composes the map with it.
/// </summary>
internal static class LinearFit
{
    private const int Terms = 4;
    private const int Parameters = 3 * Terms;

    /// <summary>
    /// The Levenberg damping, as a fraction of the mean curvature. It stabilises the parameters that a thin slab leaves
    /// undetermined.
    /// </summary>
    private const double Damping = 1e-3;

    /// <summary>The largest distance that one step may move a corner of the grid, in voxels.</summary>
    private const double MaxStep = 3;

    /// <summary>The matrix that maps three angles and three translations to B, in row-major order.</summary>
    private static readonly Matrix<double> RigidBasis = Matrix<double>.Build.DenseOfColumnArrays(
        [0, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0],
        [0, 0, 1, 0, 0, 0, 0, 0, -1, 0, 0, 0],
        [0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]
    );

    /// <param name="start">The initial map. Like the result, it maps reference points to scan points.</param>
    /// <param name="tolerance">
    /// The iteration stops when a step moves every corner of the grid by less than this many voxels.
    /// </param>
    public static Affine Refine<TField>(
        LevelPair<TField> pair,
        Affine start,
        bool rigid,
        int iterations,
        double tolerance
    )
        where TField : class, IVolume
    {
        // Scale the coordinates to about −1 to 1, so that all parameters have similar magnitudes.
        Shape shape = pair.Grid.Shape;
        double half = Math.Max(shape.Width, Math.Max(shape.Height, shape.Depth)) / 2.0;
        var middle = new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1) / 2;
        var toUnit = new Affine(1 / half * Matrix3.Identity, -middle / half);
        Affine toWorld = pair.Grid.ToWorld * toUnit.Inverse;

        Affine affine = start;
        for (int i = 0; i < iterations; i++)
        {
            pair.Warp(affine, null);
            double[][] moments = new double[shape.Depth][];
            pair.Linearise((z, equations) => moments[z] = Simd.Run(new Moments(equations, toUnit, z)).Sums);
            double[] b = Solve(pair.Tiles.Sum(shape.Depth, z => moments[z]), rigid);
            var change = new Affine(
                new Matrix3(new(b[0], b[4], b[8]), new(b[1], b[5], b[9]), new(b[2], b[6], b[10])),
                new(b[3], b[7], b[11])
            );
            double length = shape.Corners().Max(corner => (change * (toUnit * corner)).Length);
            if (!(length > 0))
                break;
            double scale = Math.Min(1, MaxStep / length) / half;
            Matrix3 linear = Matrix3.Identity + scale * change.Linear;
            affine =
                affine
                * toWorld
                * new Affine(rigid ? linear.PolarFactor : linear, scale * change.Offset)
                * toWorld.Inverse;
            if (length < tolerance)
                break;
        }

        return affine;
    }

    private static double[] Solve(double[] moments, bool rigid)
    {
        double Moment(int channel, int term, int other) => moments[(channel * Terms + term) * Terms + other];
        static int Component(int i, int j) => Math.Min(i, j) * (5 - Math.Min(i, j)) / 2 + Math.Max(i, j);
        Matrix<double> hessian = Matrix<double>.Build.Dense(Parameters, Parameters, (i, j) =>
            Moment(NormalEquations.Hessian + Component(i / Terms, j / Terms), i % Terms, j % Terms)
        );
        Vector<double> force = Vector<double>.Build.Dense(Parameters, i =>
            Moment(NormalEquations.Force + i / Terms, i % Terms, Terms - 1)
        );
        double curvature = hessian.Trace() / Parameters;
        if (!(curvature > 0))
            return new double[Parameters];
        hessian += Matrix<double>.Build.DenseDiagonal(Parameters, Damping * curvature);
        return rigid
            ? [.. RigidBasis * (RigidBasis.Transpose() * hessian * RigidBasis).Solve(force * RigidBasis)]
            : [.. hessian.Solve(force)];
    }

    /// <summary>
    /// Sums each channel of the force and the Hessian over a slice, weighted by the product of each pair of terms (x,
    /// y, z, 1).
    /// </summary>
    private readonly struct Moments(Slice equations, Affine toUnit, int z) : ILaneKernel
    {
        public double[] Sums { get; } = new double[NormalEquations.Residual * Terms * Terms];

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var points = new BorrowedSlice(equations.Width, equations.Height, 2);
            var map = new Affine<T>(toUnit);
            for (int first = 0; first < equations.Voxels; first += T.Count)
            {
                Vector3<T> point = map.Apply(VoxelIndices.Of<T>(equations, first, z));
                points.Slice.Store(0, first, point.X);
                points.Slice.Store(1, first, point.Y);
            }

            for (int channel = 0; channel < NormalEquations.Residual; channel++)
                AddChannel<T>(channel, points.Slice);
        }

        private void AddChannel<T>(int channel, Slice points)
            where T : struct, ILanes<T>
        {
            T one = 0f;
            T x = 0f;
            T y = 0f;
            T xx = 0f;
            T xy = 0f;
            T yy = 0f;
            for (int first = 0; first < equations.Voxels; first += T.Count)
            {
                T value = equations.Load<T>(channel, first);
                T px = points.Load<T>(0, first);
                T py = points.Load<T>(1, first);
                one += value;
                x += value * px;
                y += value * py;
                xx += value * px * px;
                xy += value * px * py;
                yy += value * py * py;
            }

            Spread(channel, T.Sum(one), T.Sum(x), T.Sum(y), T.Sum(xx), T.Sum(xy), T.Sum(yy));
        }

        /// <summary>
        /// Fills in all moments from those in x and y, using the fact that z is constant within a slice.
        /// </summary>
        private void Spread(int channel, double one, double x, double y, double xx, double xy, double yy)
        {
            double h = (toUnit * new Vec3(0, 0, z)).Z;
            ReadOnlySpan<double> products =
            [
                xx,
                xy,
                h * x,
                x,
                xy,
                yy,
                h * y,
                y,
                h * x,
                h * y,
                h * h * one,
                h * one,
                x,
                y,
                h * one,
                one,
            ];
            products.CopyTo(Sums.AsSpan(channel * Terms * Terms));
        }
    }
}
