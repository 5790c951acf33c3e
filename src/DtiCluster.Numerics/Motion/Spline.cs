using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// A cubic B-spline over a volume. Its coefficients are stored contiguously with a border, so that the 64 that support
/// a position are 16 loads of four. Outside the volume, the edge values are repeated.
/// </summary>
/// <param name="storage">One row of <see cref="Floats"/> values.</param>
internal sealed class Spline(Shape shape, Slice storage)
{
    /// <summary>The border's width before the first voxel of an axis.</summary>
    public const int Before = 1;

    public const int After = 2;

    private readonly Shape shape = shape;
    private readonly Shape padded = Padded(shape);

    public Span<float> Coefficients => storage[0][..(int)padded.Voxels];

    /// <summary>The typical foreground signal, Σ v² / Σ |v|, which is 0 for a blank volume.</summary>
    public double Brightness
    {
        get
        {
            double sum = 0;
            double squares = 0;
            foreach (double value in Coefficients)
            {
                sum += Math.Abs(value);
                squares += value * value;
            }

            return sum > 0 ? squares / sum : 0;
        }
    }

    public static Shape Padded(Shape shape) =>
        new(shape.Width + Before + After, shape.Height + Before + After, shape.Depth + Before + After);

    public static int Floats(Shape shape) => checked((int)Padded(shape).Voxels);

    /// <summary>The coefficients of plane z, which starts at −<see cref="Before"/>.</summary>
    public Span<float> Plane(int z) => Coefficients.Slice((z + Before) * padded.SliceVoxels, padded.SliceVoxels);

    /// <summary>Writes the spline's values, multiplied by a gain, into slice z of another grid.</summary>
    /// <param name="toVoxels">Maps that grid's voxel indices to this volume's.</param>
    /// <param name="mask">Vectors of voxels that lie wholly outside this mask are left unchanged.</param>
    /// <param name="shifts">Further shifts along one axis of this volume, one for each voxel of the slice.</param>
    public void Resample(
        Affine toVoxels,
        double gain,
        int z,
        Slice mask,
        Slice result,
        (int Axis, Slice Voxels)? shifts = null
    ) => Simd.Run(new Resampling(this, toVoxels, (float)gain, z, mask, result, shifts));

    /// <summary>The four B-spline weights for a fractional position within a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Weights(float fraction)
    {
        var f = Vector128.Create(fraction);
        Vector128<float> sum = Vector128.Create(-1f / 6, 0.5f, -0.5f, 1f / 6);
        sum = Vector128.MultiplyAddEstimate(sum, f, Vector128.Create(0.5f, -1f, 0.5f, 0f));
        sum = Vector128.MultiplyAddEstimate(sum, f, Vector128.Create(-0.5f, 0f, 0.5f, 0f));
        return Vector128.MultiplyAddEstimate(sum, f, Vector128.Create(1f / 6, 2f / 3, 1f / 6, 0f));
    }

    /// <summary>The weighted sum of four rows of four coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Rows(ref float first, nuint row, Vector128<float> weights) =>
        Blend(
            Vector128.LoadUnsafe(ref first),
            Vector128.LoadUnsafe(ref first, row),
            Vector128.LoadUnsafe(ref first, 2 * row),
            Vector128.LoadUnsafe(ref first, 3 * row),
            weights
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Blend(
        Vector128<float> a,
        Vector128<float> b,
        Vector128<float> c,
        Vector128<float> d,
        Vector128<float> weights
    )
    {
        Vector128<float> sum = a * Vector128.Shuffle(weights, Vector128.Create(0));
        sum = Vector128.MultiplyAddEstimate(b, Vector128.Shuffle(weights, Vector128.Create(1)), sum);
        sum = Vector128.MultiplyAddEstimate(c, Vector128.Shuffle(weights, Vector128.Create(2)), sum);
        return Vector128.MultiplyAddEstimate(d, Vector128.Shuffle(weights, Vector128.Create(3)), sum);
    }

    /// <summary>Evaluates the spline at one position per lane.</summary>
    /// <param name="cells">Five vectors: each cell's offset within its slice, its slice, and three fractions.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Evaluate(ReadOnlySpan<float> cells, Span<float> values)
    {
        int lanes = values.Length;
        var row = (nuint)padded.Width;
        int plane = padded.SliceVoxels;
        int reach = 3 * plane + 3 * padded.Width + 4;
        Span<float> coefficients = Coefficients;
        for (int lane = 0; lane < values.Length; lane++)
        {
            int corner =
                float.ConvertToIntegerNative<int>(cells[lane])
                + plane * float.ConvertToIntegerNative<int>(cells[lanes + lane]);
            ref float first = ref MemoryMarshal.GetReference(coefficients.Slice(corner, reach));
            Vector128<float> alongY = Weights(cells[3 * lanes + lane]);
            Vector128<float> alongX = Blend(
                Rows(ref first, row, alongY),
                Rows(ref Unsafe.Add(ref first, plane), row, alongY),
                Rows(ref Unsafe.Add(ref first, 2 * plane), row, alongY),
                Rows(ref Unsafe.Add(ref first, 3 * plane), row, alongY),
                Weights(cells[4 * lanes + lane])
            );
            values[lane] = Vector128.Sum(alongX * Weights(cells[2 * lanes + lane]));
        }
    }

    private readonly struct Resampling(
        Spline spline,
        Affine toVoxels,
        float gain,
        int z,
        Slice mask,
        Slice result,
        (int Axis, Slice Voxels)? shifts
    ) : ILaneKernel
    {
        private const int CellValues = 5;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var scratch = new LaneScratch<T>(CellValues + 1);
            Span<T> cell = scratch.All[..CellValues];
            Span<T> value = scratch.All[CellValues..];
            var map = new Affine<T>(toVoxels);
            var direction = Vector3<T>.Of(Matrix3.Identity.Column(shifts?.Axis ?? 0));
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                T inside = mask.Load<T>(0, first) > 0f;
                if (!T.Any(inside))
                    continue;
                Vector3<T> voxel = map.Apply(VoxelIndices.Of<T>(result, first, z));
                Locate(shifts is { } by ? voxel + by.Voxels.Load<T>(0, first) * direction : voxel, cell);
                spline.Evaluate(MemoryMarshal.Cast<T, float>(cell), MemoryMarshal.Cast<T, float>(value));
                result.Store(0, first, inside & (gain * value[0]));
            }
        }

        /// <summary>
        /// Splits an index into its cell and its fraction, after clamping it to the axis. NaN is treated as 0.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Cell<T>(T index, int size, out T fraction)
            where T : struct, ILanes<T>
        {
            T inside = (index > 0f) & T.Min(index, size - 1);
            T first = T.Floor(inside);
            fraction = inside - first;
            return first;
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Locate<T>(in Vector3<T> voxel, Span<T> cell)
            where T : struct, ILanes<T>
        {
            T x = Cell(voxel.X, spline.shape.Width, out cell[2]);
            T y = Cell(voxel.Y, spline.shape.Height, out cell[3]);
            cell[1] = Cell(voxel.Z, spline.shape.Depth, out cell[4]);
            cell[0] = T.MultiplyAdd(y, spline.padded.Width, x);
        }
    }
}
