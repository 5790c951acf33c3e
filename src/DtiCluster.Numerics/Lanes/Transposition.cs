using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// Transposes between rows and lanes. The rows of both matrices are given by their offsets, so they can be reordered
/// during the copy.
/// </summary>
internal static class Transposition
{
    private const int BlockSize = 8;

    /// <summary>Sets target[targetRows[j] + i] = source[sourceRows[i] + j] for all i and j.</summary>
    public static void Copy(
        ReadOnlySpan<float> source,
        ReadOnlySpan<int> sourceRows,
        Span<float> target,
        ReadOnlySpan<int> targetRows
    )
    {
        if (!Avx.IsSupported || sourceRows.Length < BlockSize || targetRows.Length < BlockSize)
        {
            for (int i = 0; i < sourceRows.Length; i++)
            {
                for (int j = 0; j < targetRows.Length; j++)
                    target[targetRows[j] + i] = source[sourceRows[i] + j];
            }

            return;
        }

        // Checking the bounds of every row here, instead of in each block, halves the time.
        if (!Fits(sourceRows, targetRows.Length, source.Length) || !Fits(targetRows, sourceRows.Length, target.Length))
            throw new ArgumentException("A row lies outside its matrix.");

        // The last block of a row or column overlaps the previous one.
        for (int row = 0; row < sourceRows.Length; row += BlockSize)
        {
            int i = Math.Min(row, sourceRows.Length - BlockSize);
            ReadOnlySpan<int> from = sourceRows.Slice(i, BlockSize);
            for (int column = 0; column < targetRows.Length; column += BlockSize)
            {
                int j = Math.Min(column, targetRows.Length - BlockSize);
                ReadOnlySpan<int> to = targetRows.Slice(j, BlockSize);
                CopyHalfBlock(in source[j], from, ref target[i], to[..4]);
                CopyHalfBlock(in source[j + 4], from, ref target[i], to[4..]);
            }
        }
    }

    private static bool Fits(ReadOnlySpan<int> rows, int width, int length) =>
        length >= width && TensorPrimitives.Max(MemoryMarshal.Cast<int, uint>(rows)) <= length - width;

    /// <summary>
    /// Transposes eight rows of four into four rows of eight, as one 4×4 block in each half of the vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyHalfBlock(in float source, ReadOnlySpan<int> from, ref float target, ReadOnlySpan<int> to)
    {
        Vector256<float> a = Join(in source, from[0], from[4]);
        Vector256<float> b = Join(in source, from[1], from[5]);
        Vector256<float> c = Join(in source, from[2], from[6]);
        Vector256<float> d = Join(in source, from[3], from[7]);
        Vector256<float> lowAc = Avx.UnpackLow(a, c);
        Vector256<float> lowBd = Avx.UnpackLow(b, d);
        Vector256<float> highAc = Avx.UnpackHigh(a, c);
        Vector256<float> highBd = Avx.UnpackHigh(b, d);
        Avx.UnpackLow(lowAc, lowBd).StoreUnsafe(ref target, (uint)to[0]);
        Avx.UnpackHigh(lowAc, lowBd).StoreUnsafe(ref target, (uint)to[1]);
        Avx.UnpackLow(highAc, highBd).StoreUnsafe(ref target, (uint)to[2]);
        Avx.UnpackHigh(highAc, highBd).StoreUnsafe(ref target, (uint)to[3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Join(in float source, int first, int second) =>
        Vector256.Create(Vector128.LoadUnsafe(in source, (uint)first), Vector128.LoadUnsafe(in source, (uint)second));
}
