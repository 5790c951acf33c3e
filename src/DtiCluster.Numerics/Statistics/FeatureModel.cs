using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;
using static DtiCluster.Numerics.Statistics.LaneColumns;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// A linear model in each element, for a scalar or for the six components of a log tensor. An element is fitted to the
/// rows that have it, so the design is orthonormalised separately in each lane.
/// </summary>
internal sealed class FeatureModel(Design design, int components)
{
    // A component that varies by less than this fraction of its size is constant apart from rounding, and is ignored.
    private const float MinDeviation = 1e-5f;

    // A column of the design of which less than this fraction is left in an element is linearly dependent there.
    private const float MinColumn = 1e-3f;

    private readonly Range[] blocks = [.. design.Blocks];

    private readonly float[][] columns =
    [
        .. design
            .Basis.Take(design.Nuisance)
            .Concat(design.Tested)
            .Select(column => Array.ConvertAll(column, x => (float)x)),
    ];

    public Design Design => design;

    public int Components => components;

    /// <summary>The numbers that an element holds.</summary>
    public int Values => design.Rows * components;

    /// <summary>The number of effects: one for each tested column of a scalar, and none for a tensor.</summary>
    public int Effects => components == 1 ? design.Tested.Count : 0;

    /// <summary>Whether the statistic is t, which has a sign.</summary>
    public bool IsSigned => Effects == 1;

    /// <summary>The length of <see cref="NullResiduals{T}"/>.</summary>
    public static int FloatsPerElement(int values) => values + 2;

    /// <param name="values">
    /// A channel for each component of each row in turn, and NaN where the row lacks the element. In a design of
    /// several blocks, a block that lacks the element in any row is left out whole.
    /// </param>
    /// <param name="residuals">Receives <see cref="NullResiduals{T}"/>.</param>
    /// <param name="estimates">Receives the effects, and then the degrees of freedom.</param>
    public void Fit(Slice values, Slice residuals, Slice estimates) =>
        Simd.Run(new Kernel(this, values, residuals, estimates));

    /// <summary>Regresses the intercepts and some orthonormal columns out of a column, twice for accuracy.</summary>
    private void Orthogonalise<T>(Span<T> column, Span<T> orthonormal, Span<T> present)
        where T : struct, ILanes<T>
    {
        for (int round = 0; round < 2; round++)
        {
            foreach (Range block in blocks)
                Centre(column[block], present[block]);
            for (int start = 0; start < orthonormal.Length; start += column.Length)
            {
                Span<T> direction = orthonormal.Slice(start, column.Length);
                T overlap = -Dot(column, direction);
                for (int row = 0; row < column.Length; row++)
                    T.AddProduct(ref column[row], overlap, direction[row]);
            }
        }
    }

    /// <summary>Makes the design orthonormal over the rows that are present.</summary>
    /// <returns>The degrees of freedom, or 0 where there can be no test.</returns>
    private T MakeBasis<T>(Span<T> present, Span<T> basis)
        where T : struct, ILanes<T>
    {
        int rows = design.Rows;
        T freedom = 0f;
        foreach (Range block in blocks)
            freedom += T.Max(Dot(present[block], present[block]) - 1f, 0f);

        T solvable = 1f;
        for (int j = 0; j < columns.Length; j++)
        {
            Span<T> column = basis.Slice(j * rows, rows);
            for (int row = 0; row < rows; row++)
                column[row] = present[row] * columns[j][row];
            T least = MinColumn * MinColumn * Dot(column, column);
            Orthogonalise(column, basis[..(j * rows)], present);
            T kept = Normalise(column, least);
            freedom -= kept;
            solvable *= j < design.Nuisance ? 1f : kept;
        }

        return (freedom >= components) & (solvable * freedom);
    }

    /// <summary>Solves R β = Qᵀy by back substitution, where the tested columns are QR.</summary>
    private void Solve<T>(Span<T> values, Span<T> basis, Span<T> effects)
        where T : struct, ILanes<T>
    {
        for (int j = effects.Length - 1; j >= 0; j--)
        {
            Span<T> direction = basis.Slice((design.Nuisance + j) * design.Rows, design.Rows);
            T rest = Dot(direction, values);
            for (int k = j + 1; k < effects.Length; k++)
                rest -= Dot(direction, columns[design.Nuisance + k]) * effects[k];
            effects[j] = LaneMath.Over(rest, Dot(direction, columns[design.Nuisance + j]));
        }
    }

    /// <summary>Replaces one component's values by its residuals, orthonormal to those of the earlier components.</summary>
    private void Reduce<T>(Span<T> column, Span<T> earlier, Span<T> basis, Span<T> present, Span<T> effects)
        where T : struct, ILanes<T>
    {
        // A logarithm near 0 is rounded as a number near 1 is.
        T size = T.Max(Dot(column, column), components == 1 ? 0 : column.Length);
        Orthogonalise(column, basis[..(design.Nuisance * design.Rows)], present);
        Solve(column, basis, effects);
        if (!earlier.IsEmpty)
            Orthogonalise(column, earlier, present);
        Normalise(column, MinDeviation * MinDeviation * size);
    }

    private readonly struct Kernel(FeatureModel model, Slice values, Slice residuals, Slice estimates) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int rows = model.Design.Rows;
            using LaneScratch<T> present = new(rows);
            using LaneScratch<T> basis = new(rows * model.columns.Length);
            using LaneScratch<T> effects = new(model.Effects);
            for (int at = 0; at < values.Voxels; at += T.Count)
            {
                var result = new NullResiduals<T>(residuals.All, at / T.Count, model.Values);
                Load(at, present.All, result);
                T freedom = model.MakeBasis(present.All, basis.All);
                for (int start = 0; start < model.Values; start += rows)
                    model.Reduce(
                        result.Values.Slice(start, rows),
                        result.Values[..start],
                        basis.All,
                        present.All,
                        effects.All
                    );
                if (T.Any(result.HasGaps))
                    MarkGaps(result.Values, present.All);

                result.DegreesOfFreedom = freedom;
                for (int j = 0; j < model.Effects; j++)
                    estimates.Store(j, at, (freedom > 0f) & effects.All[j]);
                estimates.Store(model.Effects, at, freedom);
            }
        }

        private static void MarkGaps<T>(Span<T> residuals, Span<T> present)
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < residuals.Length; i++)
                residuals[i] = T.Select(present[i % present.Length] > 0f, residuals[i], float.NaN);
        }

        private void Load<T>(int at, Span<T> present, NullResiduals<T> result)
            where T : struct, ILanes<T>
        {
            for (int row = 0; row < present.Length; row++)
                present[row] = LaneMath.IsFinite(values.Load<T>(row * model.Components, at)) & 1f;

            // A permutation within a block could otherwise move its rows out of the fit.
            foreach (Range block in model.blocks.Length > 1 ? model.blocks : [])
                present[block].Fill((Dot(present[block], present[block]) >= Statistics.Design.SizeOf(block)) & 1f);

            for (int row = 0; row < present.Length; row++)
            {
                T has = present[row] > 0f;
                for (int k = 0; k < model.Components; k++)
                    result.Values[k * present.Length + row] = has & values.Load<T>(row * model.Components + k, at);
            }

            result.HasGaps = Dot(present, present) < present.Length;
        }
    }
}
