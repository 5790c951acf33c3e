using System.Collections.Concurrent;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// X[k] = Σ x[n] exp(−2πI nk / N) for one length N, in place, one line per lane: Cooley and Tukey's decimation in time,
/// with a pass for each factor of N. Whoever fills the lanes puts the samples at their <see cref="Places"/>, which
/// saves a pass.
/// </summary>
internal sealed class LineTransform
{
    private static readonly ConcurrentDictionary<int, LineTransform> Known = [];

    private readonly Pass[] passes;

    private LineTransform(int length)
    {
        int[] places = [0];
        var found = new List<Pass>();
        foreach (int radix in Radices(length))
        {
            found.Add(new(radix, places.Length));
            places =
            [
                .. Enumerable
                    .Range(0, places.Length * radix)
                    .Select(n => n % radix * places.Length + places[n / radix]),
            ];
        }

        passes = [.. found];
        Places = places;
        Scratch = passes.Select(pass => pass.Scratch).DefaultIfEmpty().Max();
    }

    /// <summary>Where each sample must stand before the transform. The result is in natural order.</summary>
    public int[] Places { get; }

    /// <summary>How many numbers of working memory a transform needs.</summary>
    public int Scratch { get; }

    public static LineTransform Of(int length) => Known.GetOrAdd(length, n => new(n));

    /// <summary>The first length from this one on that has no prime factor above 5.</summary>
    public static int FastLength(int least) =>
        Enumerable.Range(least, least).First(length => Radices(length).All(radix => radix <= 5));

    public void Apply<T>(Span<Complex<T>> line, Span<Complex<T>> scratch)
        where T : struct, ILanes<T>
    {
        foreach (Pass pass in passes)
            pass.Apply(line, scratch);
    }

    /// <summary>
    /// The prime factors, with twos paired into fours. The largest goes first, where a pass needs no twiddles.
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
