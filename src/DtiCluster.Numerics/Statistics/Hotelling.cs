using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Hotelling's two-sample test of six-vectors in each voxel, for the observed groups and for permuted ones. No relabelling
/// changes the total scatter, so the subjects are whitened by it once. With a the sum of the first group's whitened
/// vectors, the fraction of the labels' variance that the data explain is then V = |a|² n / (n₁ n₂), and T² = (n − 2) V
/// / (1 − V). A permutation thus costs a sum.
/// </summary>
internal sealed class Hotelling
{
    /// <summary>The channels of a result: T², and V.</summary>
    public const int TSquared = 0;
    public const int Explained = 1;
    public const int Channels = 2;

    private const int Components = 6;

    // A direction in which the subjects vary by less than this is constant apart from rounding, and is ignored.
    private const float MinDeviation = 1e-5f;

    private readonly int first;
    private readonly int subjects;

    // The first group's members in each permutation, after the observed ones. They are sorted, so equal groups give equal
    // bits.
    private readonly int[] members;

    /// <param name="first">
    /// The size of the first group, whose subjects come first. Putting the smaller group first is faster.
    /// </param>
    public Hotelling(int first, int subjects, int permutations, long seed = 0)
    {
        this.first = first;
        this.subjects = subjects;
        Permutations = permutations;
        members = new int[first * (permutations + 1)];
        int[] order = [.. Enumerable.Range(0, subjects)];
        var random = new SeededRandom(seed);
        for (int permutation = 0; permutation <= permutations; permutation++)
        {
            Array.Copy(order, 0, members, permutation * first, first);
            Array.Sort(members, permutation * first, first);
            for (int i = 0; i < first; i++)
            {
                int other = i + (int)(random.Uniform() * (subjects - i));
                (order[i], order[other]) = (order[other], order[i]);
            }
        }
    }

    public int Permutations { get; }

    /// <summary>The p-value of an overwhelming effect: the fraction of labellings that keep or swap the observed groups.</summary>
    public double SmallestP =>
        members
            .Chunk(first)
            .Average(group => group[^1] == first - 1 || (2 * first == subjects && group[0] == first) ? 1.0 : 0);

    /// <param name="chunkDone">Called on any thread.</param>
    public FeatureStatistics Run(IBlockRunner runner, Features features, Action chunkDone)
    {
        var everywhere = new Slice(features.Width, 1, 1);
        everywhere[0].Fill(1);
        float[][] parts = runner.Collect<float>(features.Chunks, chunk =>
        {
            using BorrowedSlice values = features.Read(chunk);
            var result = new Slice(features.Width, 1, Channels);
            float[] maxima = new float[Permutations];
            Apply(values.Slice, everywhere, result, maxima);
            chunkDone();
            return [.. result[TSquared], .. result[Explained], .. maxima];
        });

        var nulls = new NullDistribution([.. parts.Select(part => part[^Permutations..])]);
        return new(features.Join(parts, TSquared), features.Join(parts, Explained), nulls)
        {
            DegreesOfFreedom = [.. Enumerable.Repeat(subjects - 2f, features.Elements)],
        };
    }

    /// <param name="values">Six channels for each subject.</param>
    /// <param name="result">Must start as zeros.</param>
    /// <param name="maxima">Receives the largest V in the mask for each permutation.</param>
    public void Apply(Slice values, Slice mask, Slice result, float[] maxima) =>
        Simd.Run(new Kernel(this, values, mask, result, maxima));

    /// <summary>Makes the six columns orthonormal and centred, by Gram–Schmidt, twice for accuracy.</summary>
    private static void Whiten<T>(Span<Six<T>> rows)
        where T : struct, ILanes<T>
    {
        for (int k = 0; k < Components; k++)
        {
            for (int round = 0; round < 2; round++)
            {
                Centre(rows, k);
                for (int j = 0; j < k; j++)
                {
                    T overlap = Dot(rows, j, k);
                    foreach (ref Six<T> row in rows)
                        row[k] -= overlap * row[j];
                }
            }

            T square = Dot(rows, k, k);
            T scale = (square > rows.Length * MinDeviation * MinDeviation) & (1f / T.Sqrt(square));
            foreach (ref Six<T> row in rows)
                row[k] *= scale;
        }
    }

    private static void Centre<T>(Span<Six<T>> rows, int k)
        where T : struct, ILanes<T>
    {
        T sum = 0f;
        foreach (ref Six<T> row in rows)
            sum += row[k];
        T mean = sum / rows.Length;
        foreach (ref Six<T> row in rows)
            row[k] -= mean;
    }

    private static T Dot<T>(Span<Six<T>> rows, int j, int k)
        where T : struct, ILanes<T>
    {
        T sum = 0f;
        foreach (ref Six<T> row in rows)
            sum = T.MultiplyAdd(row[j], row[k], sum);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot<T>(in Six<T> a, in Six<T> b)
        where T : struct, ILanes<T> =>
        a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5];

    /// <summary>Computes a for the observed groups (labelling 0) or for a permutation.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Sum<T>(Span<Six<T>> rows, int labelling, ref Six<T> sum)
        where T : struct, ILanes<T>
    {
        T a0 = 0f;
        T a1 = 0f;
        T a2 = 0f;
        T a3 = 0f;
        T a4 = 0f;
        T a5 = 0f;
        foreach (int member in members.AsSpan(labelling * first, first))
        {
            ref Six<T> row = ref rows[member];
            a0 = a0 + row[0];
            a1 = a1 + row[1];
            a2 = a2 + row[2];
            a3 = a3 + row[3];
            a4 = a4 + row[4];
            a5 = a5 + row[5];
        }

        sum[0] = a0;
        sum[1] = a1;
        sum[2] = a2;
        sum[3] = a3;
        sum[4] = a4;
        sum[5] = a5;
    }

    /// <summary>
    /// 1 − V comes from the labels' residuals, since for a large difference the subtraction would leave no digits.
    /// </summary>
    private (T TSquared, T Explained) Test<T>(Span<Six<T>> rows, Span<T> maxima)
        where T : struct, ILanes<T>
    {
        Six<T> a = default;
        float fraction = (float)first / subjects;
        T scale = 1 / (first * (1 - fraction));
        T residual = 1e-12f;
        for (int permutation = 0; permutation < maxima.Length; permutation++)
        {
            Sum(rows, permutation + 1, ref a);
            maxima[permutation] = T.Max(maxima[permutation], scale * Dot(a, a));
        }

        Sum(rows, 0, ref a);
        for (int i = 0; i < rows.Length; i++)
        {
            T error = (i < first ? 1 - fraction : -fraction) - Dot(rows[i], a);
            residual = T.MultiplyAdd(error, error, residual);
        }

        T square = Dot(a, a);
        return ((subjects - 2) * square / residual, scale * square);
    }

    [InlineArray(Components)]
    private struct Six<T>
    {
        private T first;
    }

    private readonly struct Kernel(Hotelling test, Slice values, Slice mask, Slice result, float[] maxima) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using LaneScratch<T> columns = new(values.Channels);
            using LaneScratch<T> largest = new(maxima.Length);
            Span<Six<T>> rows = MemoryMarshal.Cast<T, Six<T>>(columns.All);
            largest.All.Clear();
            for (int at = 0; at < mask.Voxels; at += T.Count)
            {
                T inside = mask.Load<T>(0, at) > 0f;
                if (!T.Any(inside))
                    continue;
                for (int channel = 0; channel < values.Channels; channel++)
                    columns.All[channel] = inside & values.Load<T>(channel, at);
                Whiten(rows);
                (T tSquared, T explained) = test.Test(rows, largest.All);
                result.Store(TSquared, at, tSquared);
                result.Store(Explained, at, explained);
            }

            Span<float> lanes = MemoryMarshal.Cast<T, float>(largest.All);
            for (int lane = 0; lane < lanes.Length; lane++)
                maxima[lane / T.Count] = Math.Max(maxima[lane / T.Count], lanes[lane]);
        }
    }
}
