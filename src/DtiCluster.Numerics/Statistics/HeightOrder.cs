namespace DtiCluster.Numerics.Statistics;

/// <summary>A voxel's value in a map, and its place among <see cref="VoxelList.Cells"/>.</summary>
internal readonly record struct CellHeight(float Height, int Cell);

/// <summary>
/// Sorts a map's voxels by descending magnitude, the negative ones first. That is the descending order of their bits, so a
/// radix sort does it in three passes. It holds working memory.
/// </summary>
internal sealed class HeightOrder(VoxelList voxels)
{
    private const int DigitBits = 11;
    private const int Values = 1 << DigitBits;

    private readonly CellHeight[] sorted = new CellHeight[voxels.Count];
    private readonly CellHeight[] spare = new CellHeight[voxels.Count];

    /// <param name="negative">The number of voxels whose sign bit is set.</param>
    public ReadOnlySpan<CellHeight> Sort(ReadOnlySpan<float> heights, out int negative)
    {
        ReadOnlySpan<int> cells = voxels.Cells;
        Span<int> low = stackalloc int[Values];
        Span<int> middle = stackalloc int[Values];
        Span<int> high = stackalloc int[Values];
        foreach (float height in heights[..cells.Length])
        {
            low[Digit(height, 0)]++;
            middle[Digit(height, 1)]++;
            high[Digit(height, 2)]++;
        }

        Accumulate(low);
        Accumulate(middle);
        Accumulate(high);
        negative = high[Digit(float.PositiveInfinity, 2)];

        for (int voxel = 0; voxel < cells.Length; voxel++)
            sorted[low[Digit(heights[voxel], 0)]++] = new(heights[voxel], cells[voxel]);
        foreach (CellHeight entry in sorted)
            spare[middle[Digit(entry.Height, 1)]++] = entry;
        foreach (CellHeight entry in spare)
            sorted[high[Digit(entry.Height, 2)]++] = entry;
        return sorted;
    }

    private static int Digit(float height, int digit) =>
        ~BitConverter.SingleToInt32Bits(height) >>> (digit * DigitBits) & (Values - 1);

    /// <summary>Converts the count of each value of a digit into the index at which its entries start.</summary>
    private static void Accumulate(Span<int> counts)
    {
        int before = 0;
        foreach (ref int count in counts)
        {
            before += count;
            count = before - count;
        }
    }
}
