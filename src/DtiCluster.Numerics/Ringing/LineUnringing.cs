using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Ringing;

/// <summary>
/// The method of Kellner et al. (2016) for periodic lines of one length, one per lane. An edge rings like a sinc
/// function, so some shift of less than half a voxel samples the ringing at its zeros. Each voxel takes the shift that
/// minimises the total variation on one of its sides, and is interpolated back to its original position.
/// </summary>
internal sealed class LineUnringing
{
    /// <summary>The number of shifts tried in each direction, up to half a voxel.</summary>
    public const int Shifts = 20;

    /// <summary>The total variation covers the neighbours from 1 voxel to this many voxels away.</summary>
    public const int Reach = 4;

    private readonly int length;
    private readonly LineTransform transform;

    /// <summary>
    /// For each shift s, the filter that yields f(x + s) and f(x − s) as the two parts of one complex line.
    /// </summary>
    private readonly Phasor[][] filters;

    public LineUnringing(int length)
    {
        this.length = length;
        transform = LineTransform.Of(length);
        filters = [.. Enumerable.Range(1, Shifts).Select(Filter)];
    }

    public int Scratch => 2 * (2 * length + 2 * Reach + transform.Scratch) + 2 * length + 2 * Reach;

    public void Apply<T>(Span<T> line, Span<T> scratch)
        where T : struct, ILanes<T>
    {
        Span<T> minimum = scratch[..length];
        Span<T> variation = scratch.Slice(length, length + 2 * Reach);
        Span<Complex<T>> complex = MemoryMarshal.Cast<T, Complex<T>>(scratch[(2 * length + 2 * Reach)..]);
        Span<Complex<T>> spectrum = complex[..length];
        Span<Complex<T>> padded = complex.Slice(length, length + 2 * Reach);
        Span<Complex<T>> shifted = padded.Slice(Reach, length);
        Span<Complex<T>> work = complex[(2 * length + 2 * Reach)..];

        for (int x = 0; x < length; x++)
            shifted[x] = spectrum[transform.InputIndices[x]] = new(line[x], 0f);
        transform.Apply(spectrum, work);
        minimum.Fill(float.MaxValue);
        Wrap(padded);
        Try<T, RealPart>(padded, 0, variation, minimum, line);
        for (int step = 1; step <= Shifts; step++)
        {
            Shift(spectrum, filters[step - 1], shifted);
            transform.Apply(shifted, work);
            Wrap(padded);

            // The inverse transform leaves the real and imaginary parts exchanged.
            Try<T, ImaginaryPart>(padded, 0.5f * step / Shifts, variation, minimum, line);
            Try<T, RealPart>(padded, -0.5f * step / Shifts, variation, minimum, line);
        }
    }

    private static void Wrap<T>(Span<T> padded)
    {
        padded[^(2 * Reach)..^Reach].CopyTo(padded);
        padded[Reach..(2 * Reach)].CopyTo(padded[^Reach..]);
    }

    /// <summary>
    /// Updates the result wherever f(x + shift) has a lower total variation than every earlier shift.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Try<T, TPart>(
        Span<Complex<T>> padded,
        float shift,
        Span<T> variation,
        Span<T> minimum,
        Span<T> result
    )
        where T : struct, ILanes<T>
        where TPart : struct, IPart
    {
        // variation[i] sums the three differences that end at i.
        T previous = TPart.Of(in padded[0]);
        T last = 0f;
        T lastTwo = 0f;
        variation = variation[..padded.Length];
        for (int i = 0; i < padded.Length; i++)
        {
            T value = TPart.Of(in padded[i]);
            T difference = T.Abs(value - previous);
            variation[i] = lastTwo + difference;
            lastTwo = last + difference;
            last = difference;
            previous = value;
        }

        Span<T> left = variation.Slice(Reach - 1, result.Length);
        Span<T> right = variation.Slice(2 * Reach, result.Length);
        Span<Complex<T>> here = padded.Slice(Reach, result.Length);
        Span<Complex<T>> toward = padded.Slice(shift > 0 ? Reach - 1 : Reach + 1, result.Length);
        minimum = minimum[..result.Length];
        T fraction = Math.Abs(shift);
        for (int x = 0; x < result.Length; x++)
        {
            T varies = T.Min(left[x], right[x]);
            T value = TPart.Of(in here[x]);
            T back = T.MultiplyAdd(fraction, TPart.Of(in toward[x]) - value, value);
            result[x] = T.Select(varies < minimum[x], back, result[x]);
            minimum[x] = T.Min(varies, minimum[x]);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Shift<T>(Span<Complex<T>> spectrum, Phasor[] filter, Span<Complex<T>> shifted)
        where T : struct, ILanes<T>
    {
        int[] places = transform.InputIndices;
        for (int k = 0; k < spectrum.Length; k++)
            shifted[places[k]] = filter[k].Times(spectrum[k]).Swapped;
    }

    /// <summary>
    /// The filter (exp(Iθ) + I exp(−Iθ)) / N = (1 + I)(cos θ + sin θ) / N, with θ = 2π k s / N. The Nyquist frequency
    /// of an even length has no sign, and is omitted.
    /// </summary>
    private Phasor[] Filter(int step)
    {
        var filter = new Phasor[length];
        for (int k = -(length - 1) / 2; k <= (length - 1) / 2; k++)
        {
            (double sin, double cos) = double.SinCosPi((double)k * step / (Shifts * length));
            float gain = (float)((cos + sin) / length);
            filter[(k + length) % length] = new(gain, gain);
        }

        return filter;
    }

    private interface IPart
    {
        static abstract T Of<T>(in Complex<T> value)
            where T : struct, ILanes<T>;
    }

    private readonly struct RealPart : IPart
    {
        public static T Of<T>(in Complex<T> value)
            where T : struct, ILanes<T> => value.Re;
    }

    private readonly struct ImaginaryPart : IPart
    {
        public static T Of<T>(in Complex<T> value)
            where T : struct, ILanes<T> => value.Im;
    }
}
