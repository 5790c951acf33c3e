using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace DtiCluster.Numerics.Lanes;

/// <summary>Turns rows into lanes and back. The rows of both matrices may lie anywhere, so it can reorder them on the way.</summary>
internal static class Transposition
{
    private const int Edge = 8;

    /// <summary>target[targetRows[j] + i] = source[sourceRows[i] + j].</summary>
    public static void Copy(ReadOnlySpan<float> source, ReadOnlySpan<int> sourceRows, Span<float> target, ReadOnlySpan<int> targetRows)
    {
        if (!Avx.IsSupported || sourceRows.Length < Edge || targetRows.Length < Edge)
        {
            for (int i = 0; i < sourceRows.Length; i++)
            {
                for (int j = 0; j < targetRows.Length; j++)
                    target[targetRows[j] + i] = source[sourceRows[i] + j];
            }

            return;
        }

        // The last square of a row or column overlaps the one before it.
        for (int row = 0; row < sourceRows.Length; row += Edge)
        {
            for (int column = 0; column < targetRows.Length; column += Edge)
            {
                (int i, int j) = (Math.Min(row, sourceRows.Length - Edge), Math.Min(column, targetRows.Length - Edge));
                CopySquare(source[j..], sourceRows.Slice(i, Edge), target[i..], targetRows.Slice(j, Edge));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopySquare(ReadOnlySpan<float> source, ReadOnlySpan<int> from, Span<float> target, ReadOnlySpan<int> to)
    {
        (Vector256<float> a0, Vector256<float> a4) = Halves(source.Slice(from[0], Edge), source.Slice(from[4], Edge));
        (Vector256<float> a1, Vector256<float> a5) = Halves(source.Slice(from[1], Edge), source.Slice(from[5], Edge));
        (Vector256<float> a2, Vector256<float> a6) = Halves(source.Slice(from[2], Edge), source.Slice(from[6], Edge));
        (Vector256<float> a3, Vector256<float> a7) = Halves(source.Slice(from[3], Edge), source.Slice(from[7], Edge));
        Interleave(a0, a1, a2, a3, target, to[..4]);
        Interleave(a4, a5, a6, a7, target, to[4..]);
    }

    /// <summary>The first halves of two rows, and their second halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<float> First, Vector256<float> Second) Halves(ReadOnlySpan<float> a, ReadOnlySpan<float> b) =>
        (Vector256.Create(Vector128.Create(a), Vector128.Create(b)), Vector256.Create(Vector128.Create(a[4..]), Vector128.Create(b[4..])));

    /// <summary>Transposes a square of four in each half of the vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interleave(
        Vector256<float> a, Vector256<float> b, Vector256<float> c, Vector256<float> d, Span<float> target, ReadOnlySpan<int> to)
    {
        Vector256<float> lowAc = Avx.UnpackLow(a, c), lowBd = Avx.UnpackLow(b, d), highAc = Avx.UnpackHigh(a, c), highBd = Avx.UnpackHigh(b, d);
        Avx.UnpackLow(lowAc, lowBd).CopyTo(target.Slice(to[0], Edge));
        Avx.UnpackHigh(lowAc, lowBd).CopyTo(target.Slice(to[1], Edge));
        Avx.UnpackLow(highAc, highBd).CopyTo(target.Slice(to[2], Edge));
        Avx.UnpackHigh(highAc, highBd).CopyTo(target.Slice(to[3], Edge));
    }
}
