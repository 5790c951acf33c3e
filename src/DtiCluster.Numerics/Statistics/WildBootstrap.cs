using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The wild cluster bootstrap (Cameron et al. 2008) of the statistic of <see cref="Sandwich"/>. Each draw multiplies
/// the residuals of the null model by one random sign for each cluster, and fits the whole model to them.
/// </summary>
/// <remarks>
/// No draw needs its residuals. With the null residuals u, let C_g = Q_gᵀ u_g and d_g = W_gᵀ u_g. For the signs r_g the
/// fit is c = Σ r_g C_g, and a cluster's scores are r_g d_g − B_g c. Therefore
/// V_st = Σ d_gs d_gt − c · Σ r_g (d_gs B_gt + d_gt B_gs) + cᵀ M_st c, in which only signed sums over the clusters
/// change from draw to draw. An element that lacks rows has its own Q, W and B.
/// </remarks>
internal sealed class WildBootstrap(Design design, long seed) : IResampler
{
    // The draws whose signed sums are held at a time. It is odd, so that the sums of one draw share no cache set.
    private const int Batch = 255;
    private const int BatchesAtOnce = 4;

    private readonly int rows = design.Rows;
    private readonly int clusters = design.ClusterCount;
    private readonly int columns = design.Basis.Count + 1;
    private readonly int tested = design.Tested.Count;
    private readonly int pairs = Cholesky.Entries(design.Tested.Count);
    private readonly int[] clusterOf = [.. design.Clusters!];

    public int DrawsAtOnce => BatchesAtOnce * Batch;

    // The constants of one pattern of missing rows lie in this order: Q and W by row, B, M, the scale, and the df.
    private int OverlapsAt => rows * (columns + tested);

    private int ProductsAt => OverlapsAt + clusters * tested * columns;

    private int ConstantCount => ProductsAt + pairs * columns * columns + 2;

    /// <summary>The working memory of one instance, with its maps for chunks of this width.</summary>
    public static long Bytes(Design design, int width)
    {
        var test = new WildBootstrap(design, 0);
        long perLane = 2L * test.ConstantCount + test.clusters * (test.columns + test.tested + 1L) + test.SumCount;
        return sizeof(float) * (Simd.MaxLanes * perLane + (long)width * test.DrawsAtOnce);
    }

    private int SumCount => (1 + pairs) * columns * Batch;

    public void Observe(Slice residuals, Slice statistic, Slice degreesOfFreedom) =>
        Simd.Run(new Kernel(this, residuals, new(clusters, 0, 1, seed), statistic, degreesOfFreedom));

    public void Apply(Slice residuals, int first, Slice maps) =>
        Simd.Run(new Kernel(this, residuals, new(clusters, first, maps.Height, seed), maps, null));

    /// <summary>The constants for an element that has only these rows. They are zeros if it cannot be tested.</summary>
    private float[] ConstantsOf(bool[] present)
    {
        float[] constants = new float[ConstantCount];
        int[] kept = [.. Enumerable.Range(0, rows).Where(row => present[row])];
        if ((kept.Length == rows ? design : design.Where(row => present[row])).Sandwich is not { } sandwich)
            return constants;

        // Nuisance columns that vanish over these rows leave zeros at the start, so the tested ones stay last.
        int rank = sandwich.Basis.Length;
        foreach ((int j, double[] column) in sandwich.Basis.Concat(sandwich.Weights).Index())
        {
            for (int i = 0; i < kept.Length; i++)
                constants[kept[i] * (columns + tested) + columns - rank + j] = (float)column[i];
        }

        for (int s = 0; s < tested; s++)
        {
            for (int j = 0; j < rank; j++)
            {
                int column = columns - rank + j;
                foreach ((int cluster, double overlap) in sandwich.Overlaps[s][j].Index())
                    constants[OverlapsAt + (s * columns + column) * clusters + cluster] = (float)overlap;
                for (int t = 0; t <= s; t++)
                {
                    int at = ProductsAt + ((Cholesky.Entries(s) + t) * columns + column) * columns + columns - rank;
                    for (int k = 0; k < rank; k++)
                        constants[at + k] = (float)sandwich.OverlapProduct(s, t, j, k);
                }
            }
        }

        constants[^2] = (float)sandwich.Scale;
        constants[^1] = (float)sandwich.DegreesOfFreedom;
        return constants;
    }

    /// <summary>Puts the constants for each lane's rows into that lane, unless they are there already.</summary>
    private void LoadConstants<T>(NullResiduals<T> residuals, Pattern?[] loaded, Span<T> constants)
        where T : struct, ILanes<T>
    {
        if (!T.Any(residuals.HasGaps) && Array.TrueForAll(loaded, pattern => pattern is { IsComplete: true }))
            return;
        ReadOnlySpan<float> values = MemoryMarshal.Cast<T, float>(residuals.Values);
        Span<float> lanes = MemoryMarshal.Cast<T, float>(constants);
        for (int lane = 0; lane < T.Count; lane++)
        {
            bool[] present = new bool[rows];
            for (int row = 0; row < rows; row++)
                present[row] = !float.IsNaN(values[row * T.Count + lane]);
            Pattern pattern = Array.Find(loaded, known => known?.Present.AsSpan().SequenceEqual(present) == true)
                ?? new(present, ConstantsOf(present));
            if (ReferenceEquals(pattern, loaded[lane]))
                continue;
            loaded[lane] = pattern;
            for (int i = 0; i < constants.Length; i++)
                lanes[i * T.Count + lane] = pattern.Constants[i];
        }
    }

    /// <summary>Computes C and then d, each column with a padded run of clusters.</summary>
    private void SumWithinClusters<T>(Span<T> residuals, Span<T> constants, Span<T> totals)
        where T : struct, ILanes<T>
    {
        // The residuals have unit length. This scale brings V near 1, where the Cholesky factorisation expects it.
        T scale = MathF.Sqrt(rows);
        int padded = RandomSigns.Padded(clusters);
        totals.Clear();
        for (int row = 0; row < rows; row++)
        {
            T residual = LaneMath.IsFinite(residuals[row]) & (scale * residuals[row]);
            Span<T> weights = constants.Slice(row * (columns + tested), columns + tested);
            for (int j = 0; j < weights.Length; j++)
                T.AddProduct(ref totals[j * padded + clusterOf[row]], residual, weights[j]);
        }
    }

    /// <summary>Computes the signed sums of a batch: first c, and then the middle term of each entry of V.</summary>
    private void SumWithSigns<T>(RandomSigns signs, Range draws, Span<T> constants, Span<T> totals, Span<T> sums)
        where T : struct, ILanes<T>
    {
        (int first, int count) = draws.GetOffsetAndLength(int.MaxValue);
        int padded = RandomSigns.Padded(clusters);
        using LaneScratch<T> terms = new(padded);
        terms.All.Clear();
        for (int j = 0; j < columns; j++)
        {
            signs.Sum(totals.Slice(j * padded, padded), first, sums.Slice(j * Batch, count));
            for (int s = 0; s < tested; s++)
            {
                for (int t = 0; t <= s; t++)
                {
                    Span<T> scoresS = totals[((columns + s) * padded)..];
                    Span<T> scoresT = totals[((columns + t) * padded)..];
                    Span<T> overlapsS = constants[(OverlapsAt + (s * columns + j) * clusters)..];
                    Span<T> overlapsT = constants[(OverlapsAt + (t * columns + j) * clusters)..];
                    for (int g = 0; g < clusters; g++)
                        terms.All[g] = T.MultiplyAdd(scoresS[g], overlapsT[g], scoresT[g] * overlapsS[g]);
                    signs.Sum(
                        terms.All,
                        first,
                        sums.Slice(((1 + Cholesky.Entries(s) + t) * columns + j) * Batch, count)
                    );
                }
            }
        }
    }

    /// <summary>Computes each entry of V for each draw of a batch.</summary>
    private void Covariances<T>(int count, Span<T> constants, Span<T> totals, Span<T> sums, Span<T> covariances)
        where T : struct, ILanes<T>
    {
        int padded = RandomSigns.Padded(clusters);
        for (int s = 0, pair = 0; s < tested; s++)
        {
            for (int t = 0; t <= s; t++, pair++)
            {
                Span<T> entry = covariances.Slice(pair * Batch, count);
                entry.Fill(
                    LaneColumns.Dot(totals.Slice((columns + s) * padded, clusters), totals[((columns + t) * padded)..])
                );
                for (int j = 0; j < columns; j++)
                {
                    Span<T> products = constants.Slice(ProductsAt + (pair * columns + j) * columns, columns);
                    Span<T> middle = sums.Slice(((1 + pair) * columns + j) * Batch, count);
                    for (int draw = 0; draw < entry.Length; draw++)
                    {
                        T factor = -middle[draw];
                        for (int k = 0; k < products.Length; k++)
                            T.AddProduct(ref factor, products[k], sums[k * Batch + draw]);
                        T.AddProduct(ref entry[draw], factor, sums[j * Batch + draw]);
                    }
                }
            }
        }
    }

    /// <summary>t or √F of one draw.</summary>
    private T Statistic<T>(int draw, Span<T> sums, Span<T> covariances, T scale, Span<T> scratch)
        where T : struct, ILanes<T>
    {
        if (tested == 1)
            return sums[(columns - 1) * Batch + draw] * T.Sqrt(scale / T.Max(covariances[draw], Cholesky.MinPivot));
        for (int pair = 0; pair < pairs; pair++)
            scratch[pair] = covariances[pair * Batch + draw];
        for (int s = 0; s < tested; s++)
            scratch[pairs + s] = sums[(columns - tested + s) * Batch + draw];
        Cholesky.Factor(scratch, tested);
        return T.Sqrt(scale * Cholesky.Solve(scratch, scratch[pairs..]));
    }

    private sealed record Pattern(bool[] Present, float[] Constants)
    {
        public bool IsComplete { get; } = !Present.Contains(false);
    }

    private readonly struct Kernel(
        WildBootstrap test,
        Slice residuals,
        RandomSigns signs,
        Slice maps,
        Slice? degreesOfFreedom
    ) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using LaneScratch<T> constants = new(test.ConstantCount);
            using LaneScratch<T> totals = new((test.columns + test.tested) * RandomSigns.Padded(test.clusters));
            using LaneScratch<T> sums = new(test.SumCount);
            using LaneScratch<T> covariances = new(test.pairs * Batch);
            using LaneScratch<T> scratch = new(test.pairs + test.tested);
            var loaded = new Pattern?[T.Count];
            for (int at = 0; at < maps.Width; at += T.Count)
            {
                var vector = new NullResiduals<T>(residuals.All, at / T.Count, test.rows);
                test.LoadConstants(vector, loaded, constants.All);
                test.SumWithinClusters(vector.Values, constants.All, totals.All);
                T testable = vector.DegreesOfFreedom > 0f;
                T scale = testable & constants.All[^2];
                degreesOfFreedom?.Store(0, at, testable & constants.All[^1]);
                for (int first = 0; first < maps.Height; first += Batch)
                {
                    int count = Math.Min(Batch, maps.Height - first);
                    test.SumWithSigns(signs, first..(first + count), constants.All, totals.All, sums.All);
                    test.Covariances(count, constants.All, totals.All, sums.All, covariances.All);
                    for (int draw = 0; draw < count; draw++)
                    {
                        T statistic = test.Statistic(draw, sums.All, covariances.All, scale, scratch.All);
                        maps.Store(0, (first + draw) * maps.Width + at, statistic);
                    }
                }
            }
        }
    }
}
