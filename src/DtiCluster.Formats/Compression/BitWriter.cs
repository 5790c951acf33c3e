using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace DtiCluster.Formats.Compression;

/// <summary>Packs bits as deflate does, the lowest first. The output needs eight bytes to spare.</summary>
internal ref struct BitWriter(Span<byte> output)
{
    private readonly Span<byte> output = output;
    private ulong pending;
    private int pendingCount;

    /// <summary>The whole bytes so far.</summary>
    public int Length { get; private set; }

    /// <summary>At most 56 bits.</summary>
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

/// <summary>A string of bits. A sum is one string after the other.</summary>
internal readonly record struct Bits(ulong Value, int Count)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Bits operator +(Bits first, Bits second) =>
        new(first.Value | second.Value << first.Count, first.Count + second.Count);
}
