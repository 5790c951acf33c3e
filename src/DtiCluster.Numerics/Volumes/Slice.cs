using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Volumes;

/// <summary>
/// One slice of a volume, stored as one plane per channel. Each plane is zero-padded to a multiple of the widest
/// vector, so that no kernel needs a scalar remainder loop.
/// </summary>
internal sealed class Slice
{
    private readonly float[] array;
    private readonly int start;

    /// <summary>A slice of zeros.</summary>
    public Slice(int width, int height, int channels)
        : this(width, height, channels, new float[Floats(width, height, channels)]) { }

    /// <summary>A slice in memory that the caller supplies, of at least <see cref="Floats"/> values.</summary>
    public Slice(int width, int height, int channels, ArraySegment<float> memory)
    {
        Width = width;
        Height = height;
        Channels = channels;
        Stride = StrideOf(width * height);
        ArgumentOutOfRangeException.ThrowIfLessThan(memory.Count, Stride * channels);
        array = memory.Array!;
        start = memory.Offset;
    }

    public int Width { get; }

    public int Height { get; }

    public int Channels { get; }

    public int Voxels => Width * Height;

    /// <summary>The number of floats from the start of one plane to the next.</summary>
    public int Stride { get; }

    /// <summary>Every plane, with the padding.</summary>
    public Span<float> All => array.AsSpan(start, Stride * Channels);

    public Span<byte> Bytes => MemoryMarshal.AsBytes(All);

    /// <summary>One channel's plane, without the padding: voxel (x, y) is at y · Width + x.</summary>
    public Span<float> this[int channel] => All.Slice(channel * Stride, Voxels);

    /// <summary>The number of floats in a plane, including its padding.</summary>
    public static int StrideOf(int voxels)
    {
        // Planes that lie a whole number of pages apart would conflict in the cache, so add extra padding.
        int padded = (voxels + Simd.MaxLanes - 1) / Simd.MaxLanes * Simd.MaxLanes;
        return padded % 1024 == 0 ? padded + Simd.MaxLanes : padded;
    }

    public static int Floats(int width, int height, int channels) => checked(StrideOf(width * height) * channels);

    public Span<float> Row(int channel, int y) => All.Slice(channel * Stride + y * Width, Width);

    /// <summary>Returns a view of a range of channels, which shares this slice's memory.</summary>
    public Slice Part(int firstChannel, int count) =>
        new(Width, Height, count, new ArraySegment<float>(array, start, Stride * Channels)[(firstChannel * Stride)..]);

    /// <summary>Loads one vector of a plane, starting at the given voxel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Load<T>(int channel, int voxel)
        where T : struct, ILanes<T> => T.Load(array.AsSpan(start + channel * Stride + voxel, T.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store<T>(int channel, int voxel, T value)
        where T : struct, ILanes<T> => value.Store(array.AsSpan(start + channel * Stride + voxel, T.Count));
}
