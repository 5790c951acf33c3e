using System.Numerics;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Embedding;

/// <summary>How ε is chosen in W = exp(−d² / ε).</summary>
/// <param name="Epsilon">The value of ε for <see cref="BandwidthRule.Fixed"/>.</param>
internal readonly record struct Bandwidth(BandwidthRule Rule, double Epsilon = 0);

internal enum BandwidthRule
{
    /// <summary>A bandwidth for each pair: εᵢⱼ = σᵢσⱼ, with σᵢ⁻² = meanⱼ 1 / (d²ᵢⱼ + 0.01 · mean d²).</summary>
    Local,

    /// <summary>A global bandwidth: the mean of each point's smallest non-zero d².</summary>
    Lafon,
    Fixed,
}

/// <summary>
/// The complete graph with weights Wᵢⱼ = exp(−d²ᵢⱼ / σᵢσⱼ). Its matrix is never stored, but recomputed for each
/// product.
/// </summary>
internal sealed class Graph
{
    /// <summary>The squared distance below which two points differ only by rounding error.</summary>
    public const float MinSquaredDistance = 1e-10f;

    private const double SofteningFraction = 0.01;

    private readonly RowBlocks blocks;

    // 1 / σ of each point, padded so that a whole vector can be loaded at the last row.
    private readonly float[] sharpness;

    public Graph(GraphPoint[] points, Bandwidth bandwidth, IBlockRunner runner)
    {
        Points = points;
        blocks = new(points.Length, runner);
        sharpness = new float[points.Length + Simd.MaxLanes];
        (double total, double meanSquare) = Spread(points);
        IsConstant = meanSquare <= MinSquaredDistance;
        if (bandwidth.Rule == BandwidthRule.Local || IsConstant)
        {
            Softening = (float)(SofteningFraction * Math.Max(meanSquare, MinSquaredDistance));
            float[] closeness = IsConstant
                ? []
                : blocks.Compute(1, rows => Walk(rows, 1, new Closeness(points, Softening)))[0];
            for (int i = 0; i < closeness.Length; i++)
                sharpness[i] = (float)Math.Sqrt(closeness[i] / total);
        }
        else
        {
            Epsilon = bandwidth.Rule == BandwidthRule.Fixed ? bandwidth.Epsilon : Lafon(total);
            Array.Fill(sharpness, (float)(1 / Math.Sqrt(Epsilon.Value)));
        }
    }

    public GraphPoint[] Points { get; }

    /// <summary>Whether all points coincide, as they do for a constant field.</summary>
    public bool IsConstant { get; }

    /// <summary>The global bandwidth, or null if each point has its own σ.</summary>
    public double? Epsilon { get; }

    /// <summary>The regularisation term of the local bandwidth, 0.01 · mean d².</summary>
    public float Softening { get; }

    /// <summary>1 / σ of each point.</summary>
    public ReadOnlySpan<float> Sharpness => sharpness.AsSpan(0, Points.Length);

    /// <summary>
    /// Interleaves the vectors in groups of four, the layout that <see cref="GraphRows{T}.Accumulate"/> expects.
    /// </summary>
    public static Vector4[][] InFours(IReadOnlyList<float[]> vectors)
    {
        var fours = new Vector4[(vectors.Count + 3) / 4][];
        foreach ((int k, float[] vector) in vectors.Index())
        {
            Span<float> four = MemoryMarshal.Cast<Vector4, float>(
                (fours[k / 4] ??= new Vector4[vector.Length]).AsSpan()
            );
            for (int i = 0; i < vector.Length; i++)
                four[4 * i + k % 4] = vector[i];
        }

        return fours;
    }

    /// <summary>Multiplies W by each vector, in one pass over the matrix.</summary>
    public float[][] Multiply(IReadOnlyList<float[]> vectors)
    {
        Vector4[][] fours = InFours(vectors);
        int count = 4 * fours.Length;
        return blocks.Compute(count, rows => Walk(rows, count, new Product(sharpness, rows.Start.Value, fours)))[
            ..vectors.Count
        ];
    }

    /// <summary>Returns the total weight and the mean d² over all pairs, which is twice the variance.</summary>
    private static (double Total, double MeanSquare) Spread(GraphPoint[] points)
    {
        double total = 0;
        double squares = 0;
        double[] sums = new double[GraphPoint.Dimensions];
        foreach (ref readonly GraphPoint point in points.AsSpan())
        {
            total += point.Weight;
            for (int axis = 0; axis < sums.Length; axis++)
            {
                double offset = point[axis] - points[0][axis];
                sums[axis] += point.Weight * offset;
                squares += point.Weight * offset * offset;
            }
        }

        return total == 0 ? default : (total, 2 * (squares - sums.Sum(sum => sum * sum) / total) / total);
    }

    private double Lafon(double total)
    {
        float[] inverse = blocks.Compute(1, rows => Walk(rows, 1, default(InverseNearest)))[0];
        return Points
                .Select((point, i) => point.Weight * (inverse[i] > 1e-30 ? 1.0 / inverse[i] : MinSquaredDistance))
                .Sum() / total;
    }

    private float[] Walk<TKernel>(Range rows, int results, TKernel kernel)
        where TKernel : struct, IRowKernel =>
        RowWalk.Run(Points.AsSpan(rows), Points, RowWalk.ShortRun, results, kernel);

    private readonly struct Closeness(GraphPoint[] points, float softening) : IRowKernel
    {
        public void Visit<T>(int firstRow, Range columns, Span<T> squares, Span<T> results)
            where T : struct, ILanes<T> =>
            results[0] += GraphRows<T>.Closeness(squares, points.AsSpan(columns), softening);
    }

    private readonly struct InverseNearest : IRowKernel
    {
        public void Visit<T>(int firstRow, Range columns, Span<T> squares, Span<T> results)
            where T : struct, ILanes<T> =>
            results[0] = T.Max(results[0], 1f / GraphRows<T>.Nearest(squares, MinSquaredDistance));
    }

    private readonly struct Product(float[] sharpness, int blockStart, Vector4[][] fours) : IRowKernel
    {
        public void Visit<T>(int firstRow, Range columns, Span<T> squares, Span<T> results)
            where T : struct, ILanes<T>
        {
            GraphRows<T>.Weigh(squares, 0f, T.Load(sharpness.AsSpan(blockStart + firstRow)), sharpness.AsSpan(columns));
            for (int k = 0; k < fours.Length; k++)
                GraphRows<T>.Accumulate(squares, fours[k].AsSpan(columns), results[(4 * k)..]);
        }
    }
}
