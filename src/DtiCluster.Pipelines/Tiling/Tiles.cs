using System.Runtime.InteropServices;
using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Pipelines.Tiling;

/// <summary>
/// The operations in which steps are written: map, exchange halos, transpose, gather and reduce. Every member of a
/// worker group makes the same calls in the same order, and a kernel sees one slice at a time. Sums are also combined
/// in slice order, so no result depends on the tiling, the threads or the worker group.
/// </summary>
/// <remarks>
/// The depth need not be that of a volume: any numbered blocks of work can be mapped and reduced as slices.
/// </remarks>
internal sealed class Tiles(TaskContext task, int? tileSlices) : ITiles<Field>, IBlockRunner, IDisposable
{
    /// <summary>How many whole volumes a member holds in <see cref="MapVolumes"/>.</summary>
    public const int VolumesAtOnce = 4;

    private readonly List<IDisposable> owned = [];

    public MemoryLedger Memory { get; } = new();

    /// <summary>Whether this member writes the files.</summary>
    public bool IsLead => WorkerGroup.Rank == 0;

    private IWorkerGroup WorkerGroup => task.WorkerGroup;

    /// <summary>This member's slices of any field of the given depth.</summary>
    public SliceRange Own(int depth) => Layout(depth).SlicesOf(WorkerGroup.Rank);

    /// <summary>Creates a field by calling the kernel on each slice, which is initially zero.</summary>
    public Field Map(Shape shape, int channels, Action<int, Slice> kernel)
    {
        Field result = NewField(shape, channels);
        ForEach(shape.Depth, z => kernel(z, result.Allocate(z)));
        return result;
    }

    /// <summary>Calls the kernel for each of this member's slices.</summary>
    public void ForEach(int depth, Action<int> kernel)
    {
        SliceRange[] tiles = Layout(depth).TilesOf(WorkerGroup.Rank);
        task.Threads.Run(tiles.Length, tile =>
        {
            for (int z = tiles[tile].Start; z < tiles[tile].End; z++)
            {
                task.Cancellation.ThrowIfCancellationRequested();
                kernel(z);
            }

            task.Observer.TileDone();
        });
    }

    /// <summary>
    /// Runs untiled work on a compute thread. Every member repeats it, so the result need not be broadcast.
    /// </summary>
    public T Compute<T>(Func<T> work)
    {
        T result = default!;
        task.Threads.Run(1, _ => result = work());
        return result;
    }

    public void Compute(Action work) => task.Threads.Run(1, _ => work());

    /// <summary>Runs this member's own work as numbered pieces, which the threads take in any order.</summary>
    public void Compute(int pieces, Action<int> work) => task.Threads.Run(pieces, piece =>
        {
            task.Cancellation.ThrowIfCancellationRequested();
            work(piece);
            task.Observer.TileDone();
        });

    /// <summary>
    /// Returns a view of the field with a halo of <paramref name="reach"/> slices beyond each end of this member's
    /// range.
    /// </summary>
    public Field ExchangeHalos(Field field, int reach) =>
        Gather(field, Own(field.Shape.Depth).Widened(reach, field.Shape.Depth).Indices);

    /// <summary>Gathers the whole field on every member.</summary>
    public Field GatherAll(Field field) => Gather(field, Enumerable.Range(0, field.Shape.Depth));

    /// <summary>
    /// Returns a view of the field that also includes the given slices, which may differ between members. The member's
    /// own slices are not copied, so the view is valid only while the field exists and is unchanged.
    /// </summary>
    public Field Gather(Field field, IEnumerable<int> slices)
    {
        Field result = NewField(field.Shape, field.Channels, lender: field);
        TileLayout layout = Layout(field.Shape.Depth);
        SliceRange own = Own(field.Shape.Depth);
        Want Fetch(int z) => new(layout.HolderOf(z), z, bytes => bytes.CopyTo(result.Allocate(z).Bytes));
        Exchange(z => field[z].Bytes.ToArray(), slices.Distinct().Where(z => !own.Contains(z)).Select(Fetch));
        return result;
    }

    /// <summary>
    /// Swaps y and z, so that each line along z lies within one slice. Transposing twice restores the field.
    /// </summary>
    public Field Transpose(Field field)
    {
        (int width, int height, int depth) = field.Shape;
        SliceRange own = Own(depth);
        Field result = Map(new Shape(width, depth, height), field.Channels, (y, slice) =>
        {
            for (int channel = 0; channel < field.Channels; channel++)
                CopyRows(y, channel, slice[channel][(own.Start * width)..]);
        });

        Exchange(
            y =>
            {
                byte[] rows = new byte[sizeof(float) * field.Channels * own.Count * width];
                for (int channel = 0; channel < field.Channels; channel++)
                    CopyRows(
                        y,
                        channel,
                        MemoryMarshal.Cast<byte, float>(rows.AsSpan())[(channel * own.Count * width)..]
                    );
                return rows;
            },
            from peer in Peers(depth)
            from y in Own(height).Indices
            select new Want(peer.Member, y, bytes =>
                PlaceRows(MemoryMarshal.Cast<byte, float>(bytes), peer.Slices, result[y])
            )
        );
        return result;

        void CopyRows(int y, int channel, Span<float> rows)
        {
            for (int z = own.Start; z < own.End; z++)
                field[z].Row(channel, y).CopyTo(rows[((z - own.Start) * width)..]);
        }

        void PlaceRows(ReadOnlySpan<float> rows, SliceRange from, Slice slice)
        {
            for (int channel = 0; channel < slice.Channels; channel++)
                rows.Slice(channel * from.Count * width, from.Count * width)
                    .CopyTo(slice[channel][(from.Start * width)..]);
        }
    }

    /// <summary>Collects the kernel's values for all slices, in slice order, on every member.</summary>
    public T[][] Collect<T>(int depth, Func<int, T[]> kernel)
        where T : unmanaged
    {
        var parts = new T[depth][];
        ForEach(depth, z => parts[z] = kernel(z));
        Complete(parts, everywhere: true);
        return parts;
    }

    /// <summary>Combines one value per slice, from the first slice to the last, on every member.</summary>
    public T Reduce<T>(int depth, Func<int, T> kernel, Func<T, T, T> combine)
        where T : unmanaged => Collect<T>(depth, z => [kernel(z)]).Select(part => part[0]).Aggregate(combine);

    /// <summary>Sums the arrays that the kernel returns for the slices, which must have equal lengths.</summary>
    public double[] Sum(int depth, Func<int, double[]> kernel)
    {
        double[][] parts = Collect(depth, kernel);
        double[] total = new double[parts[0].Length];
        foreach (double[] part in parts)
        {
            for (int i = 0; i < total.Length; i++)
                total[i] += part[i];
        }

        return total;
    }

    /// <summary>
    /// Fills in the other members' entries of an array with one entry per slice, either on every member or only on the
    /// lead.
    /// </summary>
    public void Complete<T>(T[][] parts, bool everywhere)
        where T : unmanaged =>
        Exchange(
            _ => Bundle.Pack(parts, Own(parts.Length)),
            from peer in Peers(parts.Length)
            where everywhere || IsLead
            select new Want(peer.Member, 0, bytes => Bundle.Unpack(bytes, parts, peer.Slices))
        );

    /// <summary>
    /// Redistributes a series by volume instead of by slab, a few volumes per member at a time, applies a kernel to
    /// each volume, and distributes the results back by slab.
    /// </summary>
    /// <param name="read">Reads one of this member's slices of a volume.</param>
    /// <param name="kernel">Changes one whole volume in place.</param>
    /// <param name="write">Stores one of this member's slices of a resulting volume.</param>
    public void MapVolumes(Shape shape, int volumes, PlaneAccess read, Action<int, IVolume> kernel, PlaneAccess write)
    {
        int Worker(int volume) => volume % WorkerGroup.Size;
        int PartOf(int volume, int z) => volume * shape.Depth + z;
        foreach (int[] batch in Enumerable.Range(0, volumes).Chunk(VolumesAtOnce * WorkerGroup.Size))
        {
            int[] mine = [.. batch.Where(volume => Worker(volume) == WorkerGroup.Rank)];
            Dictionary<int, Field> whole = mine.ToDictionary(volume => volume, _ => NewField(shape, 1));
            Exchange(
                part =>
                {
                    byte[] plane = new byte[sizeof(float) * shape.SliceVoxels];
                    read(part / shape.Depth, part % shape.Depth, MemoryMarshal.Cast<byte, float>(plane.AsSpan()));
                    return plane;
                },
                from volume in mine
                from peer in Peers(shape.Depth)
                from z in peer.Slices.Indices
                select new Want(peer.Member, PartOf(volume, z), bytes => bytes.CopyTo(whole[volume].Allocate(z).Bytes))
            );
            task.Threads.Run(mine.Length, index =>
            {
                task.Cancellation.ThrowIfCancellationRequested();
                int volume = mine[index];
                foreach (int z in Own(shape.Depth).Indices)
                    read(volume, z, whole[volume].Allocate(z)[0]);
                kernel(volume, whole[volume]);
                foreach (int z in Own(shape.Depth).Indices)
                    write(volume, z, whole[volume][z][0]);
            });
            Exchange(
                part => MemoryMarshal.AsBytes(whole[part / shape.Depth][part % shape.Depth][0]).ToArray(),
                from volume in batch.Except(mine)
                from z in Own(shape.Depth).Indices
                select new Want(Worker(volume), PartOf(volume, z), bytes =>
                    write(volume, z, MemoryMarshal.Cast<byte, float>(bytes).ToArray())
                )
            );
            whole.Values.ToList().ForEach(Free);
        }
    }

    /// <summary>Fetches other members' slices of a series, plane by plane.</summary>
    /// <param name="read">Reads one of this member's slices of a volume.</param>
    /// <param name="write">Stores one of the requested slices.</param>
    public void GatherPlanes(Shape shape, int volumes, PlaneAccess read, IEnumerable<int> slices, PlaneAccess write) =>
        Exchange(
            part =>
            {
                byte[] plane = new byte[sizeof(float) * shape.SliceVoxels];
                read(part / shape.Depth, part % shape.Depth, MemoryMarshal.Cast<byte, float>(plane.AsSpan()));
                return plane;
            },
            from z in slices
            from volume in Enumerable.Range(0, volumes)
            select new Want(Layout(shape.Depth).HolderOf(z), volume * shape.Depth + z, bytes =>
                write(volume, z, MemoryMarshal.Cast<byte, float>(bytes).ToArray())
            )
        );

    /// <summary>A field whose slices the caller allocates.</summary>
    public Field NewField(Shape shape, int channels, Field? lender = null) =>
        Keep(new Field(shape, channels, Memory, lender));

    /// <summary>Registers other memory to be freed like a field, after the last step that needs it.</summary>
    public T Keep<T>(T memory)
        where T : IDisposable
    {
        owned.Add(memory);
        return memory;
    }

    public void Free(Field field) => field.Dispose();

    public void FreeAllBut(IEnumerable<IDisposable> needed)
    {
        foreach (IDisposable memory in owned.Except(needed).ToList())
        {
            memory.Dispose();
            owned.Remove(memory);
        }
    }

    public void Dispose() => FreeAllBut([]);

    private TileLayout Layout(int depth) => new(depth, tileSlices, WorkerGroup.Size);

    /// <summary>The other members that hold any slices.</summary>
    private IEnumerable<Peer> Peers(int depth) =>
        Enumerable
            .Range(0, WorkerGroup.Size)
            .Select(member => new Peer(member, Layout(depth).SlicesOf(member)))
            .Where(peer => peer.Member != WorkerGroup.Rank && peer.Slices.Count > 0);

    private void Exchange(Func<int, ReadOnlyMemory<byte>> offer, IEnumerable<Want> wants)
    {
        if (WorkerGroup.Size > 1)
            WorkerGroup.Exchange(offer, [.. wants]);
    }

    private sealed record Peer(int Member, SliceRange Slices);
}

internal delegate void PlaneAccess(int volume, int z, Span<float> plane);
