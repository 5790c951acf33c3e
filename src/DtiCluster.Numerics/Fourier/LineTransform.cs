using System.Collections.Concurrent;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// Computes X[k] = Σ x[n] exp(−2πI nk / N) in place for one length N, one line per lane, by Cooley–Tukey decimation in
/// time with a pass for each factor of N. The caller stores the samples at their <see cref="InputIndices"/>, which
/// saves a reordering pass.
/// </summary>
internal sealed class LineTransform
{
    private static readonly ConcurrentDictionary<int, LineTransform> Cache = [];

    private readonly Pass[] passes;

    private LineTransform(int length)
    {
        int[] indices = [0];
        var found = new List<Pass>();
        foreach (int radix in Radices(length))
        {
            found.Add(new(radix, indices.Length));
            indices =
            [
                .. Enumerable
                    .Range(0, indices.Length * radix)
                    .Select(n => n % radix * indices.Length + indices[n / radix]),
            ];
        }

        passes = [.. found];
        InputIndices = indices;
        Scratch = passes.Select(pass => pass.Scratch).DefaultIfEmpty().Max();
    }

    /// <summary>
    /// The index at which each sample must be stored before the transform. The result is in natural order.
    /// </summary>
    public int[] InputIndices { get; }

    /// <summary>The number of complex values of working memory that a transform needs.</summary>
    public int Scratch { get; }

    public static LineTransform Of(int length) => Cache.GetOrAdd(length, n => new(n));

    /// <summary>The smallest length of at least <paramref name="minimum"/> that has no prime factor above 5.</summary>
    public static int FastLength(int minimum) =>
        Enumerable.Range(minimum, minimum).First(length => Radices(length).All(radix => radix <= 5));

    public void Apply<T>(Span<Complex<T>> line, Span<Complex<T>> scratch)
        where T : struct, ILanes<T>
    {
        foreach (Pass pass in passes)
            pass.Apply(line, scratch);
    }

    /// <summary>
    /// The prime factors, with twos paired into fours. The largest comes first, because the first pass needs no twiddle
    /// factors.
    /// </summary>
    private static IEnumerable<int> Radices(int length)
    {
        var radices = new List<int>();
        for (; length % 4 == 0; length /= 4)
            radices.Add(4);
        for (int prime = 2; length > 1; prime++)
        {
            for (; length % prime == 0; length /= prime)
                radices.Add(prime);
        }

        return radices.OrderDescending();
    }
}
