using System.Numerics;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// A diffusion map of landmarks, which gives coordinates to any other point by Nyström's extension: one step of the walk from
/// that point, ψ(x) = Σⱼ mⱼ W(x, j) ψⱼ / (λ Σⱼ mⱼ W(x, j)).
/// </summary>
/// <param name="Sharpness">1 / σ of each landmark.</param>
/// <param name="Values">Three times λ^(time − 1) ψ at each landmark.</param>
/// <param name="Softening">For the local bandwidth: see <see cref="Graph.Softening"/>.</param>
internal sealed record LandmarkModel(GraphPoint[] Points, float[] Sharpness, float[][] Values, float Softening, DiffusionSpectrum Spectrum)
{
    public static LandmarkModel Fit(GraphPoint[] landmarks, Bandwidth bandwidth, double time, IBlockRunner runner)
    {
        var graph = new Graph(landmarks, bandwidth, runner);
        var solved = DiffusionModes.Of(graph);
        return new(landmarks, graph.Sharpness.ToArray(), solved.After(time - 1), graph.Softening, solved.Spectrum);
    }

    /// <summary>Three coordinates for each point. They depend on that point alone.</summary>
    public float[][] Place(ReadOnlySpan<GraphPoint> points)
    {
        (var terms, double total) = (new Vector4[Points.Length], 0.0);
        for (int j = 0; j < terms.Length; j++)
        {
            terms[j] = Points[j].Weight * new Vector4(Values[0][j], Values[1][j], Values[2][j], 1);
            total += Points[j].Weight;
        }

        int count = points.Length;
        float[] all = RowWalk.Run(points, Points, Points.Length, 4, new Extension(this, terms, (float)total));
        return [.. Enumerable.Range(0, DiffusionModes.Count).Select(k => all[(k * count)..((k + 1) * count)])];
    }

    /// <summary>The same, block by block.</summary>
    public float[][] Place(GraphPoint[] points, IBlockRunner runner) =>
        new RowBlocks(points.Length, runner).Compute(
            DiffusionModes.Count, rows => [.. Place(points.AsSpan(rows)).SelectMany(values => values)]);

    private readonly struct Extension(LandmarkModel model, Vector4[] terms, float totalWeight) : IRowKernel
    {
        public void Visit<T>(int firstRow, Range columns, Span<T> squares, Span<T> results) where T : struct, ILanes<T>
        {
            // With one ε, all weights of a far point would vanish. Measuring d² from its nearest landmark changes no ratio.
            bool local = model.Spectrum.Epsilon is null;
            T sharpness = local ? T.Sqrt(GraphRows<T>.Closeness(squares, model.Points, model.Softening) / totalWeight) : model.Sharpness[0];
            GraphRows<T>.Weigh(squares, local ? 0f : GraphRows<T>.Nearest(squares, -1), sharpness, model.Sharpness);
            GraphRows<T>.Accumulate(squares, terms, results);
            for (int k = 0; k < DiffusionModes.Count; k++)
                results[k] /= results[3];
        }
    }
}
