using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Statistics.LaneColumns;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Permutation by Freedman and Lane's method (Winkler et al. 2014): the residuals of the nuisance model are permuted, and
/// the whole model is fitted to them.
/// </summary>
/// <remarks>
/// Permuting the design's rows does the same, and leaves the data where they are. With orthonormal residuals E and the
/// design's orthonormal basis Q, let C = QᵀE, and A its rows for the q tested columns. The fit leaves the scatter
/// W = I − CᵀC, and with ν degrees of freedom Hotelling's T² is ν tr(A W⁻¹ Aᵀ). For a scalar that is q F, or t².
/// </remarks>
internal sealed class FreedmanLane(FeatureModel model, Permutations permutations) : IResampler
{
    private const int Batch = PermutedColumns.Batch;

    private readonly int rows = model.Design.Rows;
    private readonly int columns = model.Design.Basis.Count;
    private readonly int tested = model.Design.Tested.Count;
    private readonly int components = model.Components;
    private readonly int[] orders = new int[Batch * model.Design.Rows];
    private readonly PermutedColumns basis = new([.. model.Design.Basis.Select(Floats)]);

    // Only elements with missing rows need these, and only once they have been arranged for the batch.
    private PermutedColumns? pairs;
    private bool pairsArranged;

    public int DrawsAtOnce => Batch;

    /// <summary>The working memory of one instance, without the residuals and the maps.</summary>
    public static long Bytes(FeatureModel model, bool withGaps)
    {
        int columns = model.Design.Basis.Count;
        long permuted = Batch * (1L + columns + (withGaps ? Cholesky.Entries(columns + 1) : 0));
        long vectors = Simd.MaxLanes * (1L + columns + model.Components);
        return sizeof(float) * model.Design.Rows * (permuted + vectors);
    }

    public void Observe(Slice residuals, Slice statistic, Slice degreesOfFreedom) => Apply(residuals, 0, statistic);

    public void Apply(Slice residuals, int first, Slice maps)
    {
        for (int row = 0; row < maps.Height; row += Batch)
        {
            for (int i = 0; i < Batch; i++)
                permutations.Fill(first + row + i, orders.AsSpan(i * rows, rows));
            basis.Arrange(orders);
            pairsArranged = false;
            Simd.Run(new Kernel(this, residuals, maps, row));
        }
    }

    private static float[] Floats(double[] column) => Array.ConvertAll(column, value => (float)value);

    /// <summary>The pairwise products of the intercept and the basis columns, as a lower triangle.</summary>
    private PermutedColumns Pairs()
    {
        if (pairs is null)
        {
            double[][] all =
            [
                [.. Enumerable.Repeat(1 / Math.Sqrt(rows), rows)],
                .. model.Design.Basis,
            ];
            pairs = new([
                .. all.SelectMany((a, i) => all[..(i + 1)].Select(b => Floats([.. a.Zip(b, (x, y) => x * y)]))),
            ]);
        }

        if (!pairsArranged)
            pairs.Arrange(orders);
        pairsArranged = true;
        return pairs;
    }

    /// <summary>Computes C for a batch: for each component, for each permutation, a product with each column.</summary>
    private void Project<T>(Span<T> residuals, Span<T> products)
        where T : struct, ILanes<T>
    {
        for (int k = 0; k < components; k++)
            basis.Multiply(residuals.Slice(k * rows, rows), products[(k * Batch * columns)..]);
    }

    /// <summary>
    /// Computes C where rows are missing. Over the others the basis is neither orthonormal nor centred. With LLᵀ the
    /// products of the intercept and the basis over those rows, L⁻¹C is what an orthonormal one would give.
    /// </summary>
    private void ProjectWithGaps<T>(Span<T> residuals, Span<T> products)
        where T : struct, ILanes<T>
    {
        PermutedColumns pairs = Pairs();
        using LaneScratch<T> known = new(residuals.Length);
        using LaneScratch<T> overlaps = new(Batch * pairs.Count);
        using LaneScratch<T> vector = new(1 + columns);
        for (int i = 0; i < residuals.Length; i++)
            known.All[i] = LaneMath.IsFinite(residuals[i]) & residuals[i];
        Project(known.All, products);

        Span<T> present = known.All[..rows];
        for (int row = 0; row < rows; row++)
            present[row] = LaneMath.IsFinite(residuals[row]) & 1f;
        pairs.Multiply(present, overlaps.All);
        for (int permutation = 0; permutation < Batch; permutation++)
        {
            Span<T> factor = overlaps.All.Slice(permutation * pairs.Count, pairs.Count);
            Cholesky.Factor(factor, 1 + columns);
            for (int k = 0; k < components; k++)
            {
                // Residuals sum to 0, so their product with the intercept is 0.
                vector.All[0] = 0f;
                ProductsOf(products, k, permutation).CopyTo(vector.All[1..]);
                Cholesky.Solve(factor, vector.All);
                vector.All[1..].CopyTo(ProductsOf(products, k, permutation));
            }
        }
    }

    private Span<T> ProductsOf<T>(Span<T> products, int component, int permutation) =>
        products.Slice((component * Batch + permutation) * columns, columns);

    private T OfScalar<T>(Span<T> products, T freedom)
        where T : struct, ILanes<T>
    {
        T nuisance = Dot(products[..^tested], products[..^tested]);
        T explained = Dot(products[^tested..], products[^tested..]);
        T precision = freedom / T.Max(1f - nuisance - explained, Cholesky.MinPivot);
        return tested == 1 ? products[^1] * T.Sqrt(precision) : T.Sqrt(explained * precision / tested);
    }

    private T OfTensor<T>(Span<T> products, int permutation, T freedom, Span<T> scatter, Span<T> vector)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < components; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                T fitted = Dot(ProductsOf(products, i, permutation), ProductsOf(products, j, permutation));
                scatter[Cholesky.Entries(i) + j] = (i == j ? 1f : 0f) - fitted;
            }
        }

        Cholesky.Factor(scatter, components);
        T trace = 0f;
        for (int column = columns - tested; column < columns; column++)
        {
            for (int k = 0; k < components; k++)
                vector[k] = ProductsOf(products, k, permutation)[column];
            trace += Cholesky.Solve(scatter, vector);
        }

        return T.Sqrt(freedom * trace);
    }

    /// <summary>Computes one batch of permutations into consecutive rows of the maps.</summary>
    private readonly struct Kernel(FreedmanLane test, Slice residuals, Slice maps, int firstRow) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using LaneScratch<T> products = new(test.components * Batch * test.columns);
            using LaneScratch<T> scatter = new(Cholesky.Entries(test.components));
            using LaneScratch<T> vector = new(test.components);
            for (int at = 0; at < maps.Width; at += T.Count)
            {
                var elements = new NullResiduals<T>(residuals.All, at / T.Count, test.rows * test.components);
                if (T.Any(elements.HasGaps))
                    test.ProjectWithGaps(elements.Values, products.All);
                else
                    test.Project(elements.Values, products.All);

                for (int i = 0; i < Math.Min(Batch, maps.Height - firstRow); i++)
                {
                    T statistic =
                        test.components == 1
                            ? test.OfScalar(test.ProductsOf(products.All, 0, i), elements.DegreesOfFreedom)
                            : test.OfTensor(products.All, i, elements.DegreesOfFreedom, scatter.All, vector.All);
                    maps.Store(0, (firstRow + i) * maps.Width + at, statistic);
                }
            }
        }
    }
}
