using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// One pass of the FFT. It combines each group of <paramref name="radix"/> adjacent transforms of length
/// <paramref name="part"/>, by multiplying their k-th points by twiddle factors and applying a transform of that radix.
/// </summary>
internal sealed class Pass(int radix, int part)
{
    // The largest prime for which direct summation is cheaper than the two longer transforms of Bluestein's algorithm.
    private const int LargestSummedPrime = 127;

    private readonly Phasor[] twiddles =
    [
        .. from k in Enumerable.Range(0, part)
        from j in Enumerable.Range(1, radix - 1)
        select Phasor.RootOfUnity((long)j * k, radix * part),
    ];

    private readonly PrimeSums? sums = radix is > 5 and <= LargestSummedPrime ? new(radix) : null;
    private readonly Bluestein? chirp = radix > LargestSummedPrime ? new(radix) : null;

    private interface IButterfly
    {
        static abstract int Radix { get; }

        /// <summary>
        /// Transforms x[at], x[at + step] and so on, after multiplying all but the first by their twiddle factors w.
        /// </summary>
        static abstract void Apply<T>(Span<Complex<T>> x, int at, int step, ReadOnlySpan<Phasor> w)
            where T : struct, ILanes<T>;
    }

    public int Scratch => chirp?.Scratch ?? radix;

    public void Apply<T>(Span<Complex<T>> line, Span<Complex<T>> scratch)
        where T : struct, ILanes<T>
    {
        switch (radix)
        {
            case 2:
                Sweep<Two, T>(line);
                break;
            case 3:
                Sweep<Three, T>(line);
                break;
            case 4:
                Sweep<Four, T>(line);
                break;
            case 5:
                Sweep<Five, T>(line);
                break;
            default:
                SweepPrime(line, scratch);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Sweep<TButterfly, T>(Span<Complex<T>> line)
        where TButterfly : struct, IButterfly
        where T : struct, ILanes<T>
    {
        for (int k = 0, step = part; k < step; k++)
        {
            ReadOnlySpan<Phasor> w = twiddles.AsSpan(k * (TButterfly.Radix - 1), TButterfly.Radix - 1);
            for (int at = k; at < line.Length; at += TButterfly.Radix * step)
                TButterfly.Apply(line, at, step, w);
        }
    }

    private void SweepPrime<T>(Span<Complex<T>> line, Span<Complex<T>> scratch)
        where T : struct, ILanes<T>
    {
        for (int k = 0; k < part; k++)
        {
            for (int at = k; at < line.Length; at += radix * part)
            {
                for (int j = 1; k > 0 && j < radix; j++)
                    line[at + j * part] = twiddles[k * (radix - 1) + j - 1].Times(line[at + j * part]);
                sums?.Apply(line[at..], part, scratch);
                chirp?.Apply(line[at..], part, scratch);
            }
        }
    }

    private readonly struct Two : IButterfly
    {
        public static int Radix => 2;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Apply<T>(Span<Complex<T>> x, int at, int step, ReadOnlySpan<Phasor> w)
            where T : struct, ILanes<T>
        {
            Complex<T> a = x[at];
            Complex<T> b = w[0].Times(x[at + step]);
            x[at] = a + b;
            x[at + step] = a - b;
        }
    }

    private readonly struct Three : IButterfly
    {
        private const float Sin = 0.866025404f;

        public static int Radix => 3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Apply<T>(Span<Complex<T>> x, int at, int step, ReadOnlySpan<Phasor> w)
            where T : struct, ILanes<T>
        {
            Complex<T> a = x[at];
            Complex<T> b = w[0].Times(x[at + step]);
            Complex<T> c = w[1].Times(x[at + 2 * step]);
            Complex<T> sum = b + c;
            Complex<T> even = a.Plus(-0.5f, sum);
            Complex<T> odd = Sin * (b - c);
            x[at] = a + sum;
            x[at + step] = even.MinusI(odd);
            x[at + 2 * step] = even.PlusI(odd);
        }
    }

    private readonly struct Four : IButterfly
    {
        public static int Radix => 4;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Apply<T>(Span<Complex<T>> x, int at, int step, ReadOnlySpan<Phasor> w)
            where T : struct, ILanes<T>
        {
            Complex<T> a = x[at];
            Complex<T> b = w[0].Times(x[at + step]);
            Complex<T> c = w[1].Times(x[at + 2 * step]);
            Complex<T> d = w[2].Times(x[at + 3 * step]);
            Complex<T> ac = a + c;
            Complex<T> bd = b + d;
            Complex<T> even = a - c;
            Complex<T> odd = b - d;
            x[at] = ac + bd;
            x[at + step] = even.MinusI(odd);
            x[at + 2 * step] = ac - bd;
            x[at + 3 * step] = even.PlusI(odd);
        }
    }

    private readonly struct Five : IButterfly
    {
        // The cosines and sines of 2π/5 and 4π/5.
        private const float Cos1 = 0.309016994f;
        private const float Sin1 = 0.951056516f;
        private const float Cos2 = -0.809016994f;
        private const float Sin2 = 0.587785252f;

        public static int Radix => 5;

        [MethodImpl(MethodImplOptions.NoInlining)]
        public static void Apply<T>(Span<Complex<T>> x, int at, int step, ReadOnlySpan<Phasor> w)
            where T : struct, ILanes<T>
        {
            Complex<T> a = x[at];
            Complex<T> b = w[0].Times(x[at + step]);
            Complex<T> e = w[3].Times(x[at + 4 * step]);
            Complex<T> sum1 = b + e;
            Complex<T> difference1 = b - e;
            Complex<T> c = w[1].Times(x[at + 2 * step]);
            Complex<T> d = w[2].Times(x[at + 3 * step]);
            Complex<T> sum2 = c + d;
            Complex<T> difference2 = c - d;
            Complex<T> even1 = a.Plus(Cos1, sum1).Plus(Cos2, sum2);
            Complex<T> odd1 = (Sin1 * difference1).Plus(Sin2, difference2);
            Complex<T> even2 = a.Plus(Cos2, sum1).Plus(Cos1, sum2);
            Complex<T> odd2 = (Sin2 * difference1).Plus(-Sin1, difference2);
            x[at] = a + sum1 + sum2;
            x[at + step] = even1.MinusI(odd1);
            x[at + 2 * step] = even2.MinusI(odd2);
            x[at + 3 * step] = even2.PlusI(odd2);
            x[at + 4 * step] = even1.PlusI(odd1);
        }
    }
}
