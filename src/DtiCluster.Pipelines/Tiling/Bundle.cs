using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// Packs the arrays of a range of slices into one message: each array's length in bytes, followed by its bytes.
/// </summary>
internal static class Bundle
{
    public static ReadOnlyMemory<byte> Pack<T>(T[][] parts, SliceRange slices)
        where T : unmanaged
    {
        using var packed = new MemoryStream();
        foreach (int z in slices.Indices)
        {
            ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(parts[z].AsSpan());
            packed.Write(BitConverter.GetBytes(bytes.Length));
            packed.Write(bytes);
        }

        return packed.GetBuffer().AsMemory(0, (int)packed.Length);
    }

    public static void Unpack<T>(ReadOnlySpan<byte> packed, T[][] parts, SliceRange slices)
        where T : unmanaged
    {
        foreach (int z in slices.Indices)
        {
            int length = BitConverter.ToInt32(packed);
            parts[z] = MemoryMarshal.Cast<byte, T>(packed.Slice(sizeof(int), length)).ToArray();
            packed = packed[(sizeof(int) + length)..];
        }
    }
}
