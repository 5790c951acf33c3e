using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The normal equations that register one shell's mean b to another's mean a, whose contrast differs. In each window of
/// 3 × 3 × 3 voxels, b is regressed on a with a slope β of either sign, and the residual is regressed on β ∇a. This
/// maximises the sum of squared local correlations. Windows respond to edges rather than to intensity, so CSF, which is
/// bright in one shell and dark in the other, causes no bias.
/// </summary>
internal sealed record WindowEquations(Grid Grid, Vec3 Centre)
{
    public const int Unknowns = 6;

    /// <summary>
    /// Noise dominates in a window whose standard deviation is below this fraction of the typical signal.
    /// </summary>
    public const float Floor = 0.02f;

    private const int Window = 27;

    // The values whose covariances are computed in a window: a, b, and the three components of ∇a.
    private const int A = 0;
    private const int B = 1;
    private const int Gradient = 2;
    private const int Values = 5;

    private const int Sums = (Unknowns + 1) * Unknowns + 1;

    /// <summary>
    /// Solves the summed equations for the next step, and returns the sum of squared correlations with it.
    /// </summary>
    public static (HeadPosition Step, double Similarity) Solve(double[] sums)
    {
        Matrix<double> all = Matrix<double>.Build.DenseOfRowMajor(Unknowns + 1, Unknowns, sums[..^1]);
        Matrix<double> step = ShellSteps.Solve(
            all.SubMatrix(0, Unknowns, 0, Unknowns),
            all.SubMatrix(Unknowns, 1, 0, Unknowns)
        );
        return (new(ShellSteps.Three(step, 0, 0), ShellSteps.Three(step, 0, 3)), sums[^1]);
    }

    /// <summary>
    /// Fills channels 1 to 3 of a slice with the image gradient per mm, from three planes of differences.
    /// </summary>
    public void Gradients(Slice differences, Slice result) => Simd.Run(new GradientKernel(this, differences, result));

    /// <summary>Sums the equations over slice z.</summary>
    /// <param name="target">The mean a, followed by its gradient.</param>
    /// <param name="weights">
    /// The weights of the windows centred on slice z. They must be 0 at the faces of the grid.
    /// </param>
    public double[] Sum(IVolume target, IVolume moved, Slice weights, int z)
    {
        double[] sums = new double[Sums];
        if (z > 0 && z < Grid.Shape.Depth - 1)
            Simd.Run(new Kernel(this, target, moved, weights, z, sums));
        return sums;
    }

    private readonly struct GradientKernel(WindowEquations of, Slice differences, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            var coordinates = new GridCoordinates<T>(of.Grid, of.Centre);
            for (int first = 0; first < result.Voxels; first += T.Count)
                Voxels<T>.All(first).Write(result, 1, coordinates.Gradient(differences, first));
        }
    }

    private readonly struct Kernel(
        WindowEquations of,
        IVolume target,
        IVolume moved,
        Slice weights,
        int z,
        double[] sums
    ) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int pairs = Cholesky.Entries(Values);
            using var scratch = new LaneScratch<T>(Values * Window + pairs + Sums);
            scratch.All.Clear();
            Span<T> window = scratch.All[..(Values * Window)];
            Span<T> moments = scratch.All.Slice(window.Length, pairs);
            Span<T> totals = scratch.All[^Sums..];
            var coordinates = new GridCoordinates<T>(of.Grid, of.Centre);

            // The last vector overlaps the one before it, so only its new lanes are counted.
            int last = weights.Voxels - weights.Width - 1 - T.Count;
            T lane = T.Load([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
            for (int next = weights.Width + 1; last > weights.Width && next < last + T.Count; next += T.Count)
            {
                int first = Math.Min(next, last);
                T weight = (lane >= next - first) & weights.Load<T>(0, first);
                if (!T.Any(weight > 0f))
                    continue;
                Load(first, window);
                Moments(window, moments);
                Add(moments, coordinates.Position(weights, first, z), weight, totals);
            }

            for (int i = 0; i < sums.Length; i++)
                sums[i] = T.Sum(totals[i]);
        }

        /// <summary>The covariances of the values over the window, as a lower triangle.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void Moments<T>(Span<T> window, Span<T> moments)
            where T : struct, ILanes<T>
        {
            for (int i = 0, next = 0; i < Values; i++)
            {
                Span<T> row = window.Slice(i * Window, Window);
                T mean = 0f;
                foreach (T value in row)
                    mean += value;
                mean *= 1f / Window;
                foreach (ref T value in row)
                    value -= mean;

                for (int j = 0; j <= i; j++)
                {
                    Span<T> other = window.Slice(j * Window, Window);
                    T sum = 0f;
                    for (int voxel = 0; voxel < Window; voxel++)
                        T.AddProduct(ref sum, row[voxel], other[voxel]);
                    moments[next++] = sum * (1f / Window);
                }
            }
        }

        /// <summary>The covariance of two values.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Of<T>(Span<T> moments, int i, int j) =>
            moments[Cholesky.Entries(Math.Max(i, j)) + Math.Min(i, j)];

        [MethodImpl(MethodImplOptions.NoInlining)]
        private static Vector3<T> WithGradient<T>(Span<T> moments, int value)
            where T : struct, ILanes<T> =>
            new(Of(moments, Gradient, value), Of(moments, Gradient + 1, value), Of(moments, Gradient + 2, value));

        /// <summary>
        /// Adds the torque and the force of a vector that acts at a position to a row of the equations.
        /// </summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void AddRow<T>(in Vector3<T> position, in Vector3<T> force, Span<T> row)
            where T : struct, ILanes<T>
        {
            Vector3<T> torque = position.Cross(force);
            row[0] += torque.X;
            row[1] += torque.Y;
            row[2] += torque.Z;
            row[3] += force.X;
            row[4] += force.Y;
            row[5] += force.Z;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void Add<T>(Span<T> moments, in Vector3<T> position, T weight, Span<T> totals)
            where T : struct, ILanes<T>
        {
            T perA = 1f / (Of(moments, A, A) + ShellEquations.Tiny);
            T beta = Of(moments, A, B) * perA;
            T w = weight * beta / (Of(moments, B, B) + Floor * Floor);
            Vector3<T> withA = WithGradient(moments, A);
            AddRow(position, w * (WithGradient(moments, B) - beta * withA), totals[(Unknowns * Unknowns)..]);
            totals[^1] += w * Of(moments, A, B);
            for (int i = 0; i < Unknowns; i++)
                AddRow(
                    position,
                    w * beta * Stiffness(moments, withA, perA, Move(position, i)),
                    totals[(i * Unknowns)..]
                );
        }

        /// <summary>The covariance of ∇a after a is regressed out, multiplied by a displacement.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static Vector3<T> Stiffness<T>(Span<T> moments, in Vector3<T> withA, T perA, in Vector3<T> move)
            where T : struct, ILanes<T> =>
            move.X * WithGradient(moments, Gradient)
            + move.Y * WithGradient(moments, Gradient + 1)
            + move.Z * WithGradient(moments, Gradient + 2)
            - perA * withA.Dot(move) * withA;

        /// <summary>The derivative of a position with respect to one unknown: a rotation or a translation.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static Vector3<T> Move<T>(in Vector3<T> position, int unknown)
            where T : struct, ILanes<T>
        {
            var axis = Vector3<T>.Of(Matrix3.Identity.Column(unknown % 3));
            return unknown < 3 ? axis.Cross(position) : axis;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Load<T>(int first, Span<T> window)
            where T : struct, ILanes<T>
        {
            for (int value = 0, next = 0; value < Values; value++)
            {
                for (int slice = z - 1; slice <= z + 1; slice++)
                {
                    ReadOnlySpan<float> plane = value == B ? moved[slice][0] : target[slice][Math.Max(value - 1, 0)];
                    for (int row = first - weights.Width; row <= first + weights.Width; row += weights.Width)
                    {
                        window[next++] = T.Load(plane[(row - 1)..]);
                        window[next++] = T.Load(plane[row..]);
                        window[next++] = T.Load(plane[(row + 1)..]);
                    }
                }
            }
        }
    }
}
