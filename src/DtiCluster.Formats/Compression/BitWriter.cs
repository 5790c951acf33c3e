using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace DtiCluster.Formats.Compression;

/// <summary>Packs bits in deflate's order, least significant first. The output needs eight spare bytes.</summary>
internal ref struct BitWriter(Span<byte> output)
{
    private readonly Span<byte> output = output;
    private ulong pending;
    private int pendingCount;

    /// <summary>The number of complete bytes written.</summary>
    public int Length { get; private set; }

    /// <summary>Writes at most 56 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(Bits bits)
    {
        pending |= bits.Value << pendingCount;
        pendingCount += bits.Count;
        BinaryPrimitives.WriteUInt64LittleEndian(output.Slice(Length, sizeof(ulong)), pending);
        Length += pendingCount >> 3;
        pending >>= pendingCount & ~7;
        pendingCount &= 7;
    }

    public void FillByte() => Write(new(0, -pendingCount & 7));
}

/// <summary>A bit string. The + operator concatenates two strings.</summary>
internal readonly record struct Bits(ulong Value, int Count)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Bits operator +(Bits first, Bits second) =>
        new(first.Value | second.Value << first.Count, first.Count + second.Count);
}
