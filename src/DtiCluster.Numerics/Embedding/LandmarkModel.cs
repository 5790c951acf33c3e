using System.Numerics;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// A diffusion map of landmarks, which embeds any other point by the Nyström extension. That is one step of the walk
/// from the point: ψ(x) = Σⱼ mⱼ W(x, j) ψⱼ / (λ Σⱼ mⱼ W(x, j)).
/// </summary>
/// <param name="Sharpness">1 / σ of each landmark.</param>
/// <param name="Values">
/// λ^(time − 1) ψ of each mode at each landmark. Their number plus one, for a row of ones, must be a multiple of four.
/// </param>
/// <param name="Softening">For the local bandwidth: see <see cref="Graph.Softening"/>.</param>
internal sealed record LandmarkModel(
    GraphPoint[] Points,
    float[] Sharpness,
    float[][] Values,
    float Softening,
    DiffusionSpectrum Spectrum
)
{
    public static LandmarkModel Fit(GraphPoint[] landmarks, Bandwidth bandwidth, double time, IBlockRunner runner)
    {
        var graph = new Graph(landmarks, bandwidth, runner);
        var solved = DiffusionModes.Of(graph, []);
        return new(landmarks, graph.Sharpness.ToArray(), solved.After(time - 1), graph.Softening, solved.Spectrum);
    }

    /// <summary>Computes the coordinates of each point, independently of the other points.</summary>
    public float[][] Place(ReadOnlySpan<GraphPoint> points)
    {
        int count = points.Length;
        float[] all = Extend(points, Terms());
        return [.. Values.Select((_, k) => all[(k * count)..((k + 1) * count)])];
    }

    /// <summary>Computes the coordinates of each point, in parallel blocks.</summary>
    public float[][] Place(GraphPoint[] points, IBlockRunner runner)
    {
        Vector4[][] terms = Terms();
        return new RowBlocks(points.Length, runner).Compute(Values.Length + 1, rows =>
            Extend(points.AsSpan(rows), terms)
        )[..^1];
    }

    private Vector4[][] Terms()
    {
        float[] weights = Array.ConvertAll(Points, point => point.Weight);
        return Graph.InFours([.. Values.Select(values => DiffusionModes.Times(values, weights)), weights]);
    }

    private float[] Extend(ReadOnlySpan<GraphPoint> points, Vector4[][] terms) =>
        RowWalk.Run(
            points,
            Points,
            Points.Length,
            Values.Length + 1,
            new Extension(this, terms, (float)Points.Sum(p => (double)p.Weight))
        );

    private readonly struct Extension(LandmarkModel model, Vector4[][] terms, float totalWeight) : IRowKernel
    {
        public void Visit<T>(int firstRow, Range columns, Span<T> squares, Span<T> results)
            where T : struct, ILanes<T>
        {
            // With a global ε, all weights of a distant point would underflow. Subtracting its smallest d² leaves their
            // ratios unchanged.
            bool local = model.Spectrum.Epsilon is null;
            T sharpness = local
                ? T.Sqrt(GraphRows<T>.Closeness(squares, model.Points, model.Softening) / totalWeight)
                : model.Sharpness[0];
            GraphRows<T>.Weigh(squares, local ? 0f : GraphRows<T>.Nearest(squares, -1), sharpness, model.Sharpness);
            for (int k = 0; k < terms.Length; k++)
                GraphRows<T>.Accumulate(squares, terms[k], results[(4 * k)..]);
            for (int k = 0; k < results.Length - 1; k++)
                results[k] /= results[^1];
        }
    }
}
