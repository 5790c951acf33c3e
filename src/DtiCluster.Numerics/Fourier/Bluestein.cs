using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// Bluestein's transform, for large primes p. Since 2jk = j² + k² − (k − j)², X[k] = c[k] Σⱼ x[j] c[j] c̄[k − j] with
/// the chirp c[j] = exp(−πI j² / p): a convolution, which may be done at any length from 2p − 1 on.
/// </summary>
internal sealed class Bluestein
{
    private readonly Phasor[] chirp;
    private readonly Phasor[] response;
    private readonly LineTransform padded;

    public Bluestein(int length)
    {
        int size = LineTransform.FastLength(2 * length - 1);
        padded = LineTransform.Of(size);
        chirp = [.. Enumerable.Range(0, length).Select(j => Phasor.Turn((long)j * j, 2L * length))];

        float[] re = new float[size];
        float[] im = new float[size];
        for (int j = 1 - length; j < length; j++)
        {
            re[(j + size) % size] = chirp[Math.Abs(j)].Re;
            im[(j + size) % size] = -chirp[Math.Abs(j)].Im;
        }
        Fft.Forward(re, im, new Shape(size, 1, 1), 1f / size);
        response = [.. re.Zip(im, (a, b) => new Phasor(a, b))];
    }

    public int Scratch => 2 * response.Length;

    /// <summary>Transforms x[0], x[step] and so on, in place.</summary>
    public void Apply<T>(Span<Complex<T>> x, int step, Span<Complex<T>> scratch)
        where T : struct, ILanes<T>
    {
        Span<Complex<T>> there = scratch[..response.Length];
        Span<Complex<T>> back = scratch.Slice(response.Length, response.Length);
        there.Clear();
        for (int j = 0; j < chirp.Length; j++)
            there[padded.Places[j]] = chirp[j].Times(x[j * step]);
        padded.Apply(there, []);
        for (int f = 0; f < response.Length; f++)
            back[padded.Places[f]] = response[f].Times(there[f]).Swapped;
        padded.Apply(back, []);
        for (int k = 0; k < chirp.Length; k++)
            x[k * step] = chirp[k].Times(back[k].Swapped);
    }
}
