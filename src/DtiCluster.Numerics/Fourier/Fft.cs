using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// The in-place complex Fourier transform of any size, on separate real and imaginary arrays. Swapping the two arrays
/// gives the inverse, since swapping the parts of z gives I · z̄. Each lane transforms one line independently.
/// </summary>
internal static class Fft
{
    /// <summary>Computes scale · Σ q(x) exp(−2πI f·x) over all three axes, on one thread.</summary>
    public static void Forward(Span<float> re, Span<float> im, Shape shape, float scale = 1)
    {
        for (int z = 0, voxels = shape.SliceVoxels; z < shape.Depth; z++)
        {
            Span<float> sliceRe = re.Slice(z * voxels, voxels);
            Span<float> sliceIm = im.Slice(z * voxels, voxels);
            Simd.Run(new Rows(sliceRe, sliceIm, shape.Width));
            AlongColumns(sliceRe, sliceIm, shape.Width, scale);
        }

        if (shape.Depth > 1)
            AlongColumns(re, im, shape.SliceVoxels);
    }

    /// <summary>Transforms each column of a row-major matrix of the given width.</summary>
    public static void AlongColumns(Span<float> re, Span<float> im, int width, float scale = 1) =>
        Simd.Run(new Columns(re, im, width, scale));

    /// <summary>Transposes a vector of rows into the lanes, transforms them, and transposes them back.</summary>
    private readonly ref struct Rows(Span<float> re, Span<float> im, int width) : ILaneKernel
    {
        private readonly Span<float> re = re;
        private readonly Span<float> im = im;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            var transform = LineTransform.Of(width);
            using var memory = new LaneScratch<T>(2 * (width + transform.Scratch));
            Span<Complex<T>> work = MemoryMarshal.Cast<T, Complex<T>>(memory.All);
            Span<float> lanes = MemoryMarshal.Cast<T, float>(memory.All);
            int[] before = new int[width];
            int[] after = new int[width];
            int[] rows = new int[T.Count];
            for (int x = 0; x < width; x++)
            {
                before[x] = 2 * T.Count * transform.InputIndices[x];
                after[x] = 2 * T.Count * x;
            }

            for (int first = 0, height = re.Length / width; first < height; first += T.Count)
            {
                // Spare lanes repeat the last row.
                for (int lane = 0; lane < rows.Length; lane++)
                    rows[lane] = Math.Min(first + lane, height - 1) * width;
                Transposition.Copy(re, rows, lanes, before);
                Transposition.Copy(im, rows, lanes[T.Count..], before);
                transform.Apply(work[..width], work[width..]);
                Transposition.Copy(lanes, after, re, rows);
                Transposition.Copy(lanes[T.Count..], after, im, rows);
            }
        }
    }

    /// <summary>
    /// Transforms columns, which need no transposition. They are loaded in strips, since rows may lie far apart in
    /// memory.
    /// </summary>
    private readonly ref struct Columns(Span<float> re, Span<float> im, int width, float scale) : ILaneKernel
    {
        private const int Strip = 256;

        private readonly Span<float> re = re;
        private readonly Span<float> im = im;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            // One element of padding after each line prevents cache-set conflicts between lines of 2ⁿ elements.
            int height = re.Length / width;
            int pitch = height + 1;
            int lines = (Math.Min(Strip, width) + T.Count - 1) / T.Count;
            var transform = LineTransform.Of(height);
            using var memory = new LaneScratch<T>(2 * (lines * pitch + transform.Scratch));
            Span<Complex<T>> work = MemoryMarshal.Cast<T, Complex<T>>(memory.All);
            for (int first = 0; first < width; first += Strip)
            {
                int count = Math.Min(Strip, width - first);
                for (int y = 0; y < height; y++)
                    Fetch(
                        re.Slice(y * width + first, count),
                        im.Slice(y * width + first, count),
                        work[transform.InputIndices[y]..],
                        pitch
                    );
                for (int line = 0; line * T.Count < count; line++)
                    transform.Apply(work.Slice(line * pitch, height), work[(lines * pitch)..]);
                for (int y = 0; y < height; y++)
                    Return(
                        work[y..],
                        pitch,
                        scale,
                        re.Slice(y * width + first, count),
                        im.Slice(y * width + first, count)
                    );
            }
        }

        private static void Fetch<T>(Span<float> re, Span<float> im, Span<Complex<T>> work, int pitch)
            where T : struct, ILanes<T>
        {
            Span<T> wholeRe = MemoryMarshal.Cast<float, T>(re);
            Span<T> wholeIm = MemoryMarshal.Cast<float, T>(im)[..wholeRe.Length];
            for (int line = 0; line < wholeRe.Length; line++)
                work[line * pitch] = new(wholeRe[line], wholeIm[line]);
            if (re.Length % T.Count == 0)
                return;

            work[wholeRe.Length * pitch] = default;
            Span<float> lanes = MemoryMarshal.Cast<Complex<T>, float>(work.Slice(wholeRe.Length * pitch, 1));
            for (int lane = 0, x = wholeRe.Length * T.Count; x < re.Length; x++, lane++)
            {
                lanes[lane] = re[x];
                lanes[T.Count + lane] = im[x];
            }
        }

        private static void Return<T>(Span<Complex<T>> work, int pitch, float scale, Span<float> re, Span<float> im)
            where T : struct, ILanes<T>
        {
            Span<T> wholeRe = MemoryMarshal.Cast<float, T>(re);
            Span<T> wholeIm = MemoryMarshal.Cast<float, T>(im)[..wholeRe.Length];
            T factor = scale;
            for (int line = 0; line < wholeRe.Length; line++)
            {
                Complex<T> value = factor * work[line * pitch];
                wholeRe[line] = value.Re;
                wholeIm[line] = value.Im;
            }

            if (re.Length % T.Count == 0)
                return;

            ReadOnlySpan<float> lanes = MemoryMarshal.Cast<Complex<T>, float>(work.Slice(wholeRe.Length * pitch, 1));
            for (int lane = 0, x = wholeRe.Length * T.Count; x < re.Length; x++, lane++)
            {
                re[x] = scale * lanes[lane];
                im[x] = scale * lanes[T.Count + lane];
            }
        }
    }
}
