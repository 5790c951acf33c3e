using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics;

/// <summary>
/// The SplitMix64 generator of Steele, Lea and Flood. It is cheap to seed, so each slice or streamline has its own
/// stream, and no result depends on the order of the work.
/// </summary>
internal struct SeededRandom(long seed, long stream = 0)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private ulong state = Mix(Mix((ulong)seed + Golden) + (ulong)stream);

    /// <summary>Draws a uniform number in [0, 1).</summary>
    public double Uniform() => (long)(Mix(state += Golden) >> 11) * (1.0 / (1L << 53));

    /// <summary>Two independent standard normal numbers, by Marsaglia's polar method.</summary>
    public (float First, float Second) NormalPair()
    {
        while (true)
        {
            ulong bits = Mix(state += Golden);
            float u = (int)bits * (1f / int.MaxValue);
            float v = (int)(bits >> 32) * (1f / int.MaxValue);
            float square = u * u + v * v;
            if (square is not (> 0 and < 1))
                continue;
            float scale = MathF.Sqrt(-2 * MathF.Log(square) / square);
            return (scale * u, scale * v);
        }
    }

    public float Normal() => NormalPair().First;

    /// <summary>Draws a direction uniformly on the unit sphere.</summary>
    public Vec3 Direction() => new Vec3(Normal(), Normal(), Normal()).Unit;

    /// <summary>
    /// The magnitude of a signal with normal noise in its real and its imaginary part, as a scanner records it.
    /// </summary>
    public float Rician(float signal, float sigma)
    {
        (float real, float imaginary) = NormalPair();
        real = signal + sigma * real;
        imaginary = sigma * imaginary;
        return MathF.Sqrt(real * real + imaginary * imaginary);
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
