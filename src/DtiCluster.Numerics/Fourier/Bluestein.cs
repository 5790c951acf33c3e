using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// Bluestein's algorithm, for large prime lengths p. Since 2jk = j² + k² − (k − j)², X[k] = c[k] Σⱼ x[j] c[j] c̄[k − j]
/// with the chirp c[j] = exp(−πI j² / p). This is a convolution, which can be computed at any length of at least 2p −
/// 1.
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
        chirp = [.. Enumerable.Range(0, length).Select(j => Phasor.RootOfUnity((long)j * j, 2L * length))];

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
        Span<Complex<T>> forward = scratch[..response.Length];
        Span<Complex<T>> inverse = scratch.Slice(response.Length, response.Length);
        forward.Clear();
        for (int j = 0; j < chirp.Length; j++)
            forward[padded.InputIndices[j]] = chirp[j].Times(x[j * step]);
        padded.Apply(forward, []);
        for (int f = 0; f < response.Length; f++)
            inverse[padded.InputIndices[f]] = response[f].Times(forward[f]).Swapped;
        padded.Apply(inverse, []);
        for (int k = 0; k < chirp.Length; k++)
            x[k * step] = chirp[k].Times(inverse[k].Swapped);
    }
}
