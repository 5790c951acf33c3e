using System.Runtime.InteropServices;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// A member's slices of the volumes that a step has made, as floats: in memory, or in scratch if the whole series is
/// large. An HCP scan is 4.2 GB.
/// </summary>
internal sealed class VolumeStore : ISamples
{
    /// <summary>The size above which a series is stored in a scratch file.</summary>
    public const long MaxBytesInMemory = 256 << 20;

    private readonly Shape shape;
    private readonly SliceRange own;
    private readonly Field? memory;
    private readonly ScratchFile? scratch;

    public VolumeStore(Tiles tiles, Shape shape, int volumes, long mostBytesInMemory = MaxBytesInMemory)
        : this(tiles, shape, volumes, tiles.Own(shape.Depth), mostBytesInMemory) { }

    /// <summary>Creates a store for a range of slices other than the member's own.</summary>
    public VolumeStore(
        Tiles tiles,
        Shape shape,
        int volumes,
        SliceRange slices,
        long mostBytesInMemory = MaxBytesInMemory
    )
    {
        this.shape = shape;
        own = slices;
        if (Field.BytesOf(shape, volumes) > mostBytesInMemory)
        {
            scratch = new();
            return;
        }

        memory = new(shape, volumes, tiles.Memory);
        tiles.Compute(slices.Count, index => memory.Allocate(slices.Start + index));
    }

    public static long BytesInMemory(Shape shape, int volumes) =>
        Field.BytesOf(shape, volumes) is <= MaxBytesInMemory and var bytes ? bytes : 0;

    public void Write(int volume, int z, Span<float> plane)
    {
        if (memory is not null)
            plane.CopyTo(memory[z][volume]);
        else
            scratch!.Write(OffsetOf(volume, z), MemoryMarshal.AsBytes(plane));
    }

    public void Read(int volume, int z, Span<float> plane)
    {
        if (memory is not null)
            memory[z][volume].CopyTo(plane);
        else
            scratch!.Read(OffsetOf(volume, z), MemoryMarshal.AsBytes(plane[..shape.SliceVoxels]));
    }

    public void Gather(int volume, int z, ReadOnlySpan<int> voxels, Span<float> values)
    {
        if (memory is not null)
        {
            Pick(memory[z][volume], voxels, values);
            return;
        }

        using var plane = new BorrowedSlice(shape.Width, shape.Height, 1);
        Read(volume, z, plane.Slice[0]);
        Pick(plane.Slice[0], voxels, values);
    }

    public void Dispose()
    {
        memory?.Dispose();
        scratch?.Dispose();
    }

    private static void Pick(ReadOnlySpan<float> plane, ReadOnlySpan<int> voxels, Span<float> values)
    {
        for (int i = 0; i < voxels.Length; i++)
            values[i] = plane[voxels[i]];
    }

    private long OffsetOf(int volume, int z) =>
        ((long)volume * own.Count + z - own.Start) * shape.SliceVoxels * sizeof(float);
}
