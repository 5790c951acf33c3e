using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// The part of a volume that one member of a worker group holds: the slices of its own tiles and, after a gather, some
/// slices of other members. Dispose it to free its memory early; otherwise it is freed when the step ends.
/// </summary>
internal sealed class Field : IVolume, IDisposable, IHoldsMemory
{
    private readonly MemoryLedger ledger;
    private readonly Slice?[] slices;
    private readonly float[]?[] rented;
    private readonly Field? lender;

    /// <param name="lender">A field whose slices are also visible through this one, until that field is freed.</param>
    public Field(Shape shape, int channels, MemoryLedger ledger, Field? lender = null)
    {
        Shape = shape;
        Channels = channels;
        this.ledger = ledger;
        this.lender = lender;
        slices = new Slice?[shape.Depth];
        rented = new float[]?[shape.Depth];
    }

    public Shape Shape { get; }

    public int Channels { get; }

    public IEnumerable<IDisposable> Memory => lender is null ? [this] : [this, .. lender.Memory];

    public Slice this[int z] =>
        slices[z]
        ?? lender?[z]
        ?? throw new InvalidOperationException($"Slice {z} is not here: it was not gathered, or has been freed.");

    public static long BytesOf(Shape shape, int channels) =>
        sizeof(float) * ((long)Slice.StrideOf(shape.SliceVoxels) * channels + Simd.MaxLanes) * shape.Depth;

    /// <summary>The size of a field plus its transpose, which briefly coexist.</summary>
    public static long BytesToTranspose(Shape shape, int channels) =>
        channels * (BytesOf(shape, 1) + BytesOf(new(shape.Width, shape.Depth, shape.Height), 1));

    /// <summary>Allocates slice z, filled with zeros.</summary>
    public Slice Allocate(int z)
    {
        ArraySegment<float> memory = SlicePool.Rent(Slice.Floats(Shape.Width, Shape.Height, Channels));
        memory.AsSpan().Clear();
        rented[z] = memory.Array;
        ledger.Add(sizeof(float) * (long)memory.Array!.Length);
        return slices[z] = new Slice(Shape.Width, Shape.Height, Channels, memory);
    }

    public void Free(int z)
    {
        if (rented[z] is not { } array)
            return;
        slices[z] = null;
        rented[z] = null;
        ledger.Add(-sizeof(float) * (long)array.Length);
        SlicePool.Return(array);
    }

    public void Dispose()
    {
        for (int z = 0; z < slices.Length; z++)
            Free(z);
    }
}

/// <summary>A value whose fields or files must not be freed while a later step needs it.</summary>
internal interface IHoldsMemory
{
    IEnumerable<IDisposable> Memory { get; }
}

/// <summary>
/// Counts the bytes in a task's fields, so that each step's declared footprint can be checked against its actual peak.
/// </summary>
internal sealed class MemoryLedger
{
    private readonly Lock stateLock = new();
    private long current;

    public long Peak { get; private set; }

    public void Add(long bytes)
    {
        lock (stateLock)
            Peak = Math.Max(Peak, current += bytes);
    }
}
