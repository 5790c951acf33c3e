using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Distortion;

/// <summary>
/// Undoes a shift along the lines of an image, and conserves its signal. A voxel whose faces appear at a and b gets
/// C(b) − C(a), where C is the cumulative signal along its line. That includes the scaling by the Jacobian.
/// </summary>
internal sealed class LineWarp
{
    /// <summary>The smallest Jacobian that a field may have, which keeps it from folding.</summary>
    public const float MinJacobian = 0.05f;

    private readonly LineGrid grid;
    private readonly float[] cumulative;

    public LineWarp(LineGrid grid, float[] image)
    {
        this.grid = grid;
        cumulative = grid.NewArray();
        int stride = grid.Stride;
        for (int i = grid.Start(1); i < grid.Start(grid.Length + 1); i++)
            cumulative[i] = cumulative[i - stride] + image[i - stride];

        // The planes beyond the ends continue each line with its first and last voxel.
        for (int line = 0, last = grid.Start(grid.Length); line < stride; line++)
        {
            cumulative[line] = -image[stride + line];
            cumulative[last + stride + line] = cumulative[last + line] + image[last - stride + line];
        }
    }

    /// <summary>Limits the differences between consecutive faces, as the mean of a forward and a backward sweep.</summary>
    public static void Unfold(LineGrid grid, float[] shifts, float minSlope, float maxSlope)
    {
        float[] backward = [.. shifts];
        int stride = grid.Stride;
        for (int i = grid.Start(1); i < grid.Start(grid.Length + 1); i++)
            shifts[i] = Math.Clamp(shifts[i], shifts[i - stride] + minSlope, shifts[i - stride] + maxSlope);
        for (int i = grid.Start(grid.Length) - 1; i >= stride; i--)
            backward[i] = Math.Clamp(backward[i], backward[i + stride] - maxSlope, backward[i + stride] - minSlope);
        TensorPrimitives.AddMultiply(shifts, backward, 0.5f, shifts);
    }

    /// <summary>Adds a multiple of the corrected image to a sum.</summary>
    /// <param name="shifts">The shift of each face, in voxels, which is multiplied by <paramref name="scale"/>.</param>
    /// <param name="derivatives">Receives the same multiple of dC / d(shift) at each face, unless it is null.</param>
    public void AddTo(float[] sum, float gain, float[] shifts, float scale, float[]? derivatives) =>
        Simd.Run(new Kernel(this, sum, gain, shifts, scale, derivatives));

    private readonly struct Kernel(
        LineWarp of,
        float[] sum,
        float gain,
        float[] shifts,
        float scale,
        float[]? derivatives
    ) : ILaneKernel
    {
        private const int Knots = 4;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            LineGrid grid = of.grid;
            using var scratch = new LaneScratch<T>(Knots + 1);
            Span<T> knots = scratch.All;
            float[] previous = new float[grid.Stride];
            for (int k = 0; k <= grid.Length; k++)
            {
                for (int line = 0, i = grid.Start(k); line < grid.Stride; line += T.Count, i += T.Count)
                {
                    T position = T.MultiplyAdd(T.Load(shifts.AsSpan(i)), scale, k);
                    T cell = knots[Knots] = (position > 0f) & T.Min(T.Floor(position), grid.Length - 1);
                    Gather(MemoryMarshal.Cast<T, float>(knots), T.Count, line);
                    T value = Interpolate(knots, position - cell, out T slope);
                    if (k > 0)
                        Add(sum.AsSpan(i - grid.Stride), gain * (value - T.Load(previous.AsSpan(line))));
                    if (derivatives is not null)
                        Add(derivatives.AsSpan(i), gain * scale * slope);
                    value.Store(previous.AsSpan(line));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Add<T>(Span<float> target, T value)
            where T : struct, ILanes<T> => (T.Load(target) + value).Store(target);

        /// <summary>The Catmull–Rom spline between the middle two of four knots, which continues linearly beyond them.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static T Interpolate<T>(Span<T> knots, T position, out T slope)
            where T : struct, ILanes<T>
        {
            T t = LaneMath.Clamp(position, 0, 1);
            T rise = knots[2] - knots[1];
            T first = 0.5f * (knots[2] - knots[0]);
            T last = 0.5f * (knots[3] - knots[1]);
            T cubic = first + last - 2f * rise;
            T quadratic = rise - first - cubic;
            slope = first + t * (2f * quadratic + 3f * t * cubic);
            return knots[1] + t * (first + t * (quadratic + t * cubic)) + (position - t) * slope;
        }

        /// <summary>Loads the four knots around each lane's cell, whose index follows the knots.</summary>
        private void Gather(Span<float> knots, int lanes, int line)
        {
            float[] values = of.cumulative;
            int stride = of.grid.Stride;
            for (int lane = 0; lane < lanes; lane++)
            {
                int index = (int)knots[Knots * lanes + lane] * stride + line + lane;
                for (int knot = 0; knot < Knots; knot++)
                    knots[knot * lanes + lane] = values[index + knot * stride];
            }
        }
    }
}
