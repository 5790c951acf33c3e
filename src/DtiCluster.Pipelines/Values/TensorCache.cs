using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// A scan's tensors, bit for bit, stored so that any run of rows can be read by itself. After the header comes, for
/// each row of each slice and for the end, the number of voxels before it; then the mask's voxels, each as its index in
/// its slice and its six components. All are little-endian and four bytes long.
/// </summary>
internal sealed class TensorCache
{
    // So many slices travel to the lead at a time.
    private const int SlicesPerRound = 16;

    private readonly IStorage storage;
    private readonly string path;
    private readonly Header header;
    private readonly long tableAt;
    private readonly long voxelsAt;

    public TensorCache(IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        this.storage = storage;
        this.path = path;
        header = CacheFile.ReadHeader(stream, path, CacheJson.Default.Header);
        if (header is not { Shape: [> 0 and var width, > 0 and var height, > 0 and var depth], ToWorld.Length: 12 })
            throw CacheFile.Damaged(path);
        Vec3 Column(int k) => new(header.ToWorld[3 * k], header.ToWorld[3 * k + 1], header.ToWorld[3 * k + 2]);
        Grid = new(new(width, height, depth), new(new(Column(0), Column(1), Column(2)), Column(3)))
        {
            SpaceCode = header.SpaceCode,
        };
        tableAt = stream.Position;
        voxelsAt = stream.Position + sizeof(int) * (height * depth + 1L);
        if (stream.Length != voxelsAt + (long)Voxels * Unsafe.SizeOf<Voxel>())
            throw CacheFile.Damaged(path);
    }

    public Grid Grid { get; }

    public int Voxels => header.Voxels;

    public TensorModel Model => header.Model;

    public float Unit => header.Unit;

    /// <summary>What writing needs on the lead, and reading on each thread.</summary>
    public static long BytesInFlight(Shape shape) =>
        Field.BytesOf(shape with { Depth = Math.Min(shape.Depth, SlicesPerRound) }, Bytes.TensorChannels + 1);

    private static void Write(Tiles tiles, Stream stream, TensorField field)
    {
        (int width, int height, int depth) = field.Shape;
        List<int> before = [0];
        int[] RowCounts(int z) =>
            [.. Enumerable.Range(0, height).Select(y => width - field.Mask[z].Row(0, y).Count(0f))];
        foreach (int count in tiles.Collect(depth, RowCounts).SelectMany(rows => rows))
            before.Add(before[^1] + count);

        (Matrix3 linear, Vec3 offset) = field.Grid.ToWorld;
        double[] toWorld =
        [
            .. new[] { linear.X, linear.Y, linear.Z, offset }.SelectMany(column =>
                new[] { column.X, column.Y, column.Z }
            ),
        ];
        var header = new Header(
            [width, height, depth],
            toWorld,
            before[^1],
            field.Model,
            field.Unit,
            field.History,
            field.Interpretation,
            field.Grid.SpaceCode
        );
        CacheFile.WriteHeader(stream, header, CacheJson.Default.Header);
        stream.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(before)));
        for (int round = 0; round * SlicesPerRound < depth; round++)
        {
            var slices = new Voxel[depth][];
            tiles.ForEach(depth, z =>
                slices[z] = z / SlicesPerRound == round ? Pack(field.Values[z], field.Mask[z]) : []
            );
            tiles.Complete(slices, everywhere: false);
            foreach (Voxel[] slice in slices)
                stream.Write(MemoryMarshal.AsBytes(slice.AsSpan()));
        }
    }

    /// <summary>The whole field, each member holding its own tiles.</summary>
    public TensorField Load(Tiles tiles)
    {
        Field mask = tiles.Map(Grid.Shape, 1, (_, _) => { });
        Field values = tiles.Map(Grid.Shape, 6, (z, tensors) => Read(z, 0, tensors, mask[z]));
        return Describe(values, mask) with { Interpretation = header.Interpretation };
    }

    /// <summary>Other tensors of this kind, on this grid, and made by these steps.</summary>
    public TensorField Describe(Field values, Field mask) =>
        new(Grid, values, mask)
        {
            Model = Model,
            Unit = Unit,
            History = header.History,
        };

    /// <summary>Fills the two with as many rows of slice z as they have, from that row on.</summary>
    public void Read(int z, int firstRow, Slice tensors, Slice mask)
    {
        using Stream stream = storage.OpenRead(path);
        int[] before = new int[mask.Height + 1];
        stream.Position = tableAt + sizeof(int) * ((long)z * Grid.Shape.Height + firstRow);
        stream.ReadExactly(MemoryMarshal.AsBytes(before.AsSpan()));
        int count = before[^1] - before[0];
        if (before[0] < 0 || before[^1] > Voxels || (uint)count > mask.Voxels)
            throw CacheFile.Damaged(path);

        Voxel[] borrowed = ArrayPool<Voxel>.Shared.Rent(count);
        stream.Position = voxelsAt + (long)before[0] * Unsafe.SizeOf<Voxel>();
        stream.ReadExactly(MemoryMarshal.AsBytes(borrowed.AsSpan(0, count)));
        Unpack(borrowed.AsSpan(0, count), firstRow * mask.Width, tensors, mask);
        ArrayPool<Voxel>.Shared.Return(borrowed);
    }

    /// <summary>The same, as six-vectors in the log domain of that unit.</summary>
    public void ReadLogs(int z, int firstRow, float unit, Slice logs, Slice mask)
    {
        Read(z, firstRow, logs, mask);
        LogDomain.ToLog(logs, mask, unit, logs);
    }

    /// <summary>The log-Euclidean mean of slice z, and the mask of the voxels that any scan has.</summary>
    /// <param name="variance">Starts as zeros, as the mean and the count do.</param>
    public static void Average(
        TensorCache[] scans,
        int z,
        float unit,
        Slice mean,
        Slice mask,
        Slice variance,
        Slice count
    )
    {
        var running = new RunningMean(mean, variance, count);
        using BorrowedSlice logs = new(mean.Width, mean.Height, Bytes.TensorChannels);
        using BorrowedSlice has = new(mean.Width, mean.Height, 1);
        foreach (TensorCache scan in scans)
        {
            scan.ReadLogs(z, 0, unit, logs.Slice, has.Slice);
            running.Add(logs.Slice, has.Slice);
        }

        Masks.OfValues(count, mask);
        LogDomain.FromLog(mean, mask, unit, mean);
    }

    private static Voxel[] Pack(Slice tensors, Slice mask) => Array.ConvertAll(Masks.Indices(mask), index =>
        {
            var voxel = new Voxel { Index = index };
            for (int channel = 0; channel < 6; channel++)
                voxel.Tensor[channel] = tensors[channel][index];
            return voxel;
        });

    private void Unpack(ReadOnlySpan<Voxel> voxels, int firstIndex, Slice tensors, Slice mask)
    {
        Span<float> planes = tensors.All;
        Span<float> inside = mask[0];
        planes.Clear();
        inside.Clear();
        foreach (ref readonly Voxel voxel in voxels)
        {
            int index = voxel.Index - firstIndex;
            inside[(uint)index < inside.Length ? index : throw CacheFile.Damaged(path)] = 1;
            for (int channel = 0; channel < 6; channel++)
                planes[channel * tensors.Stride + index] = voxel.Tensor[channel];
        }
    }

    /// <param name="ToWorld">The affine's four columns.</param>
    internal sealed record Header(
        int[] Shape,
        double[] ToWorld,
        int Voxels,
        TensorModel Model,
        float Unit,
        IReadOnlyList<string> History,
        string? Interpretation,
        int SpaceCode = Grid.ScannerSpace
    );

    internal sealed class Format : CacheFormat<TensorField>
    {
        public override void Write(Tiles tiles, Stream stream, TensorField value) =>
            TensorCache.Write(tiles, stream, value);

        public override TensorField Read(Tiles tiles, IStorage storage, string path) =>
            new TensorCache(storage, path).Load(tiles);

        public override Grid GridOf(IStorage storage, string path) => new TensorCache(storage, path).Grid;

        public override long BytesInFlight(Shape shape) => TensorCache.BytesInFlight(shape);
    }

    private struct Voxel
    {
        public int Index;
        public Components Tensor;
    }

    [InlineArray(6)]
    private struct Components
    {
        private float first;
    }
}
