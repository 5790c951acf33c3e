using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Fills a slice of zeros with <paramref name="count"/> consecutive elements, in one channel for each component of each
/// row. A missing value is NaN.
/// </summary>
internal delegate void FeatureReader(int first, int count, Slice values);

/// <summary>Computes the new value of one element in one row.</summary>
internal delegate double FeatureMapping(int row, int element, double value);

/// <summary>
/// A cohort's values as a matrix of rows (scans) by elements (voxels, regions or nodes). It is read in chunks of
/// elements, so that no worker holds all of it. The chunks depend on neither the threads nor the workers.
/// </summary>
/// <param name="components">The numbers that each value has: 1 for a map, and 6 for a log tensor.</param>
internal class Features(int rows, int elements, int components, FeatureReader read)
{
    private const int ChunkBytes = 16 << 20;
    private const int MaxWidth = 2048;

    public int Rows => rows;

    public int Elements => elements;

    public int Components => components;

    /// <summary>The elements' positions on a lattice, which TFCE and clusters need. Null if they have no neighbours.</summary>
    public VoxelList? Adjacency { get; init; }

    /// <summary>The elements in a chunk, in whole vectors. The last chunk is padded with zeros.</summary>
    public int Width { get; private init; } = WidthOf(elements, rows * components);

    public int Chunks => (elements + Width - 1) / Width;

    public static int WidthOf(long elements, int channels)
    {
        long limit = Math.Clamp(ChunkBytes / sizeof(float) / channels, 1, Math.Clamp(elements, 1, MaxWidth));
        return (int)(limit + Simd.MaxLanes - 1) / Simd.MaxLanes * Simd.MaxLanes;
    }

    /// <summary>The number of elements in a chunk, without the padding.</summary>
    public int CountIn(int chunk) => Math.Min(Width, elements - chunk * Width);

    public BorrowedSlice Read(int chunk)
    {
        var borrowed = new BorrowedSlice(Width, 1, rows * components);
        read(chunk * Width, CountIn(chunk), borrowed.Slice);
        return borrowed;
    }

    /// <summary>Joins one map from an array for each chunk, which starts with <see cref="Width"/> values of each map.</summary>
    public float[] Join(float[][] parts, int map) =>
        [.. parts.SelectMany(part => new ArraySegment<float>(part, map * Width, Width)).Take(elements)];

    /// <summary>Averages each group of rows into one row, which lacks an element if any of the group does.</summary>
    public virtual Features Average(IReadOnlyList<int[]> groups)
    {
        if (groups.Count == rows && groups.Index().All(group => group.Item is [var only] && only == group.Index))
            return this;
        void ReadAverages(int first, int count, Slice averages)
        {
            using BorrowedSlice values = new(averages.Width, 1, rows * components);
            read(first, count, values.Slice);
            foreach ((int index, int[] group) in groups.Index())
            {
                Span<float> average = averages.Part(index * components, components).All;
                foreach (int row in group)
                    Planes.AddScaled(values.Slice.Part(row * components, components).All, 1f / group.Length, average);
            }
        }

        return new(groups.Count, elements, components, ReadAverages) { Adjacency = Adjacency, Width = Width };
    }

    /// <summary>Maps each value of scalar features to a new one.</summary>
    public virtual Features Select(FeatureMapping mapping)
    {
        void ReadMapped(int first, int count, Slice values)
        {
            read(first, count, values);
            for (int row = 0; row < rows; row++)
            {
                Span<float> line = values[row];
                for (int i = 0; i < count; i++)
                    line[i] = (float)mapping(row, first + i, line[i]);
            }
        }

        return new(rows, elements, components, ReadMapped) { Adjacency = Adjacency, Width = Width };
    }

    /// <summary>Computes each row's mean in each set of elements, over the elements that the row has.</summary>
    /// <param name="setOf">Gives the number of the set that an element belongs to.</param>
    /// <returns>For each set, a mean for each row.</returns>
    public double[][] Means(IBlockRunner runner, int sets, Func<int, int> setOf)
    {
        Total[][] parts = runner.Collect<Total>(Chunks, chunk =>
        {
            using BorrowedSlice values = Read(chunk);
            return
            [
                .. from offsets in Enumerable.Range(0, CountIn(chunk)).GroupBy(i => setOf(chunk * Width + i))
                from row in Enumerable.Range(0, rows)
                let present = offsets.Select(i => (double)values.Slice[row][i]).Where(double.IsFinite).ToArray()
                select new Total(offsets.Key * rows + row, present.Sum(), present.Length),
            ];
        });
        double[] sums = new double[sets * rows];
        int[] counts = new int[sets * rows];
        foreach (Total total in parts.SelectMany(part => part))
        {
            sums[total.Index] += total.Sum;
            counts[total.Index] += total.Count;
        }

        return [.. sums.Zip(counts, (sum, count) => sum / count).Chunk(rows)];
    }

    private readonly record struct Total(int Index, double Sum, int Count);
}
