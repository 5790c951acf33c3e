using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// Transforms an odd length p by direct summation, exploiting symmetry in both input and output: X[±k] = x[0] + Σⱼ
/// (x[j] + x[−j]) cos θ ∓ I Σⱼ (x[j] − x[−j]) sin θ, with θ = 2π jk / p.
/// </summary>
internal sealed class PrimeSums(int length)
{
    // The twiddle factors, paired so that two outputs are summed at once and each loaded sample serves eight
    // multiplications.
    private readonly (Phasor First, Phasor Second)[] twiddles =
    [
        .. from pair in Enumerable.Range(0, (length / 2 + 1) / 2)
        from j in Enumerable.Range(1, length / 2)
        select (Phasor.RootOfUnity(j * (2 * pair + 1), length), Phasor.RootOfUnity(j * (2 * pair + 2), length)),
    ];

    /// <summary>Transforms x[0], x[step] and so on, in place.</summary>
    public void Apply<T>(Span<Complex<T>> x, int step, Span<Complex<T>> scratch)
        where T : struct, ILanes<T>
    {
        int half = length / 2;
        Span<Complex<T>> sums = scratch[..half];
        Span<Complex<T>> differences = scratch.Slice(half, half);
        Complex<T> first = x[0];
        Complex<T> total = first;
        for (int j = 1; j <= half; j++)
        {
            Complex<T> a = x[j * step];
            Complex<T> b = x[(length - j) * step];
            total += sums[j - 1] = a + b;
            differences[j - 1] = a - b;
        }

        // Where half is odd, the last pair is X[half] and X[−half], and each is written twice.
        for (int k = 1; k <= half; k += 2)
        {
            ReadOnlySpan<(Phasor First, Phasor Second)> w = twiddles.AsSpan(k / 2 * half, half);
            Complex<T> even1 = first;
            Complex<T> odd1 = default;
            Complex<T> even2 = first;
            Complex<T> odd2 = default;
            for (int j = 0; j < w.Length; j++)
            {
                Complex<T> sum = sums[j];
                Complex<T> difference = differences[j];
                even1 = even1.Plus(w[j].First.Re, sum);
                odd1 = odd1.Plus(w[j].First.Im, difference);
                even2 = even2.Plus(w[j].Second.Re, sum);
                odd2 = odd2.Plus(w[j].Second.Im, difference);
            }

            x[k * step] = even1.PlusI(odd1);
            x[(length - k) * step] = even1.MinusI(odd1);
            x[(k + 1) * step] = even2.PlusI(odd2);
            x[(length - k - 1) * step] = even2.MinusI(odd2);
        }

        x[0] = total;
    }
}
