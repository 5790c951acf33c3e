using System.Numerics.Tensors;
using System.Runtime.Intrinsics;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// The slowest modes of the random walk on a graph (Coifman and Lafon, Diffusion maps, 2006). With weights m and row
/// sums D = W m, the modes are ψ = u / √(m D / Σ m D) for the eigenvectors u of A = √(m/D) W √(m/D).
/// </summary>
/// <param name="Modes">The value of each mode ψ at each point. Its sign is arbitrary.</param>
internal sealed record DiffusionModes(DiffusionSpectrum Spectrum, float[][] Modes)
{
    public const int Count = 3;
    public const int MaxPasses = 200;

    private const int WarmPasses = 4;

    /// <summary>
    /// The working memory per point: the eigensolver's basis, its matrix products, and the blocks in use.
    /// </summary>
    public const int BytesPerPoint = sizeof(float) * (2 * BlockLanczos.MaxVectors + 16 * BlockLanczos.Block);

    /// <param name="guesses">
    /// Functions on the points whose span approximates the slow modes. They are multiplied in the same pass that
    /// computes D.
    /// </param>
    /// <param name="count">The number of modes. The tolerance applies only to the first three.</param>
    public static DiffusionModes Of(Graph graph, float[][] guesses, int count = Count, int maxPasses = MaxPasses)
    {
        GraphPoint[] points = graph.Points;
        if (graph.IsConstant)
            return From([], count, new float[points.Length], 0, null);

        float[] weights = Array.ConvertAll(points, point => point.Weight);
        float[][] sums = graph.Multiply([weights, .. guesses.Select(guess => Times(guess, weights))]);
        float[] degree = sums[0];
        float[] trivial = new float[points.Length];
        float[] scale = new float[points.Length];
        double total = weights.Select((weight, i) => (double)weight * degree[i]).Sum();
        for (int i = 0; i < points.Length; i++)
        {
            trivial[i] = (float)Math.Sqrt(weights[i] / total * degree[i]);
            scale[i] = MathF.Sqrt(weights[i] / degree[i]);
        }

        float[][] Scaled(IEnumerable<float[]> vectors) => [.. vectors.Select(vector => Times(vector, scale))];
        var solver = new BlockLanczos(vectors => Scaled(graph.Multiply(Scaled(vectors))), trivial);
        foreach ((float[] guess, float[] sum) in guesses.Zip(sums.Skip(1)))
        {
            // A (trivial · ψ) = trivial · W (m ψ) / D.
            TensorPrimitives.Divide(sum, degree, sum);
            solver.Adopt(Times(guess, trivial), Times(sum, trivial));
        }

        // After a warm start only the residuals of the requested pairs help, and a pass with fewer vectors is faster.
        bool warm = solver.Vectors >= BlockLanczos.Block;
        IEnumerable<float[]> directions = warm ? [] : FirstGuesses(points, trivial);
        for (int passes = 1; ; passes++)
        {
            RitzPair[] pairs = solver.Pass(directions, Math.Max(count, BlockLanczos.Block));
            DiffusionModes best = From(pairs, count, trivial, passes, graph.Epsilon);
            if (best.Spectrum.Converged || passes >= maxPasses)
                return best;
            directions = pairs
                .Take(warm && passes < WarmPasses ? Count + 1 : BlockLanczos.Block)
                .Select(pair => pair.Residual);
        }
    }

    /// <summary>Computes λ^time ψ for each mode, which is the mode after that many steps of the walk.</summary>
    public float[][] After(double time) =>
        [
            .. Modes.Select(
                (mode, k) =>
                {
                    float factor = Spectrum.Eigenvalues[k] > 0 ? (float)Math.Pow(Spectrum.Eigenvalues[k], time) : 0;
                    return Array.ConvertAll(mode, value => factor * value);
                }
            ),
        ];

    private static DiffusionModes From(RitzPair[] pairs, int count, float[] trivial, int passes, double? epsilon)
    {
        double[] values = new double[Count + 1];
        float[][] modes = [.. Enumerable.Range(0, count).Select(_ => new float[trivial.Length])];
        for (int k = 0; k < pairs.Length && pairs[k].Value > DiffusionSpectrum.Tolerance; k++)
        {
            if (k < values.Length)
                values[k] = Math.Min(pairs[k].Value, 1);
            if (k < count)
                TensorPrimitives.Divide(pairs[k].Vector, trivial, modes[k]);
        }

        return new(
            new(values, pairs.Take(Count).Select(pair => pair.Error).DefaultIfEmpty().Max(), passes, epsilon),
            modes
        );
    }

    /// <summary>
    /// Builds starting vectors: polynomials of the coordinates, since the slow modes are smooth, and noise, which has a
    /// component along any mode that the polynomials miss.
    /// </summary>
    private static float[][] FirstGuesses(GraphPoint[] points, float[] trivial)
    {
        var random = new SeededRandom(0);
        Vector256<float> origin = points[0].Numbers;
        float[] Smooth(Func<Vector256<float>, float> function) =>
            Times(Array.ConvertAll(points, point => function(point.From(origin))), trivial);
        float[] Noise() => Array.ConvertAll(trivial, _ => (float)random.Uniform() - 0.5f);
        float[][] guesses =
        [
            .. Enumerable.Range(0, GraphPoint.Dimensions).Select(axis => Smooth(x => x[axis])),
            Smooth(x => Vector256.Dot(x, x)),
            Noise(),
        ];
        return [.. guesses.Select(guess => guess.Any(value => value != 0) ? guess : Noise())];
    }

    public static float[] Times(float[] a, float[] b)
    {
        float[] product = new float[a.Length];
        TensorPrimitives.Multiply(a, b, product);
        return product;
    }
}
