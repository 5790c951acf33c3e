using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// A set of voxels, one bit each, so that morphology handles 64 at a time. Row r is y = r mod Height of slice r div
/// Height.
/// </summary>
internal sealed class BitVolume
{
    private readonly ulong[] words;
    private readonly int rowWords;

    public BitVolume(Shape shape)
    {
        Shape = shape;
        rowWords = (shape.Width + 63) / 64;
        words = new ulong[rowWords * Rows];
    }

    public Shape Shape { get; }

    public int Rows => Shape.Height * Shape.Depth;

    public long Count => words.Sum(word => (long)BitOperations.PopCount(word));

    public bool this[int x, int y, int z]
    {
        get => (Row(z * Shape.Height + y)[x >> 6] >> x & 1) != 0;
        set =>
            Row(z * Shape.Height + y)[x >> 6] =
                Row(z * Shape.Height + y)[x >> 6] & ~(1UL << x) | (value ? 1UL << x : 0);
    }

    public static BitVolume operator |(BitVolume a, BitVolume b) => a.With(i => a.words[i] | b.words[i]);

    public static BitVolume operator &(BitVolume a, BitVolume b) => a.With(i => a.words[i] & b.words[i]);

    public static BitVolume operator ~(BitVolume a) => a.With(i => ~a.words[i]);

    /// <summary>
    /// The voxels whose value exceeds a threshold, which <paramref name="levels"/> gives for each row (y, z).
    /// </summary>
    public static BitVolume Above(IVolume image, Func<int, int, float[]> levels)
    {
        var set = new BitVolume(image.Shape);
        for (int row = 0; row < set.Rows; row++)
        {
            (int z, int y) = Math.DivRem(row, image.Shape.Height);
            ReadOnlySpan<float> values = image[z].Row(0, y);
            ReadOnlySpan<float> level = levels(y, z);
            Span<ulong> bits = set.Row(row);
            for (int word = 0; word < bits.Length; word++)
            {
                ulong above = 0;
                for (int x = word * 64, end = Math.Min(x + 64, values.Length); x < end; x++)
                    above |= (values[x] > level[x] ? 1UL : 0) << x;
                bits[word] = above;
            }
        }

        return set;
    }

    public static BitVolume Above(IVolume image, float level)
    {
        float[] levels = [.. Enumerable.Repeat(level, image.Shape.Width)];
        return Above(image, (_, _) => levels);
    }

    public Span<ulong> Row(int row) => words.AsSpan(row * rowWords, rowWords);

    /// <summary>The voxel nearest to a position in voxel indices, which may lie outside the volume.</summary>
    public bool Nearest(Vec3 position)
    {
        static int Index(double at, int size) => Math.Clamp((int)(at + 0.5), 0, size - 1);
        return this[Index(position.X, Shape.Width), Index(position.Y, Shape.Height), Index(position.Z, Shape.Depth)];
    }

    /// <summary>Sets the voxels of slice z to 1 in a mask that starts as zeros.</summary>
    public void CopyTo(int z, Slice mask)
    {
        for (int y = 0; y < Shape.Height; y++)
        {
            Span<ulong> bits = Row(z * Shape.Height + y);
            Span<float> row = mask.Row(0, y);
            for (int word = 0; word < bits.Length; word++)
            {
                for (ulong left = bits[word]; left != 0; left &= left - 1)
                    row[word * 64 + BitOperations.TrailingZeroCount(left)] = 1;
            }
        }
    }

    /// <summary>The set dilated by one voxel along x.</summary>
    public BitVolume WidenedAlongX() =>
        With(i =>
            words[i]
            | words[i] << 1
            | words[i] >> 1
            | (i % rowWords > 0 ? words[i - 1] >> 63 : 0)
            | ((i + 1) % rowWords > 0 ? words[i + 1] << 63 : 0)
        );

    /// <summary>Adds another set, translated by (0, dy, dz).</summary>
    public void AddMoved(BitVolume other, int dy, int dz)
    {
        int count = (Shape.Height - Math.Abs(dy)) * rowWords;
        for (int z = Math.Max(dz, 0); z < Shape.Depth + Math.Min(dz, 0) && count > 0; z++)
        {
            Span<ulong> target = words.AsSpan((z * Shape.Height + Math.Max(dy, 0)) * rowWords, count);
            ReadOnlySpan<ulong> source = other.words.AsSpan(
                ((z - dz) * Shape.Height + Math.Max(-dy, 0)) * rowWords,
                count
            );
            for (int i = 0; i < target.Length; i++)
                target[i] |= source[i];
        }
    }

    /// <summary>The same set in a volume with an empty margin of 64 voxels along x, and of the given widths along y and z.</summary>
    public BitVolume Padded(int dy, int dz)
    {
        var padded = new BitVolume(new(Shape.Width + 2 * 64, Shape.Height + 2 * dy, Shape.Depth + 2 * dz));
        for (int row = 0; row < Rows; row++)
            Row(row).CopyTo(padded.Row((row / Shape.Height + dz) * padded.Shape.Height + row % Shape.Height + dy)[1..]);
        return padded;
    }

    /// <summary>Removes the margin that <see cref="Padded"/> added.</summary>
    public BitVolume Cropped(int dy, int dz)
    {
        var cropped = new BitVolume(new(Shape.Width - 2 * 64, Shape.Height - 2 * dy, Shape.Depth - 2 * dz));
        return cropped.With(i =>
        {
            (int row, int word) = Math.DivRem(i, cropped.rowWords);
            return Row((row / cropped.Shape.Height + dz) * Shape.Height + row % cropped.Shape.Height + dy)[word + 1];
        });
    }

    private BitVolume With(Func<int, ulong> word)
    {
        var result = new BitVolume(Shape);
        for (int i = 0; i < words.Length; i++)
            result.words[i] = word(i);

        // The bits beyond a row's end stay clear.
        for (int last = rowWords - 1; last < words.Length; last += rowWords)
            result.words[last] &= ulong.MaxValue >> -Shape.Width;
        return result;
    }
}
