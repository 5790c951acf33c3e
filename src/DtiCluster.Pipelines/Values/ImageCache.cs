using System.Buffers;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Values;

/// <summary>
/// An image, stored bit for bit so that any band of rows can be read by itself. After the header comes, for each row of
/// each slice and for the end, the number of voxels before it. Then come the voxels of the mask, each as its index in its
/// slice followed by its channels. All numbers are little-endian and four bytes long.
/// </summary>
internal sealed class ImageCache
{
    /// <summary>The number of slices that are sent to the lead at a time.</summary>
    private const int SlicesPerRound = 16;

    private readonly IStorage storage;
    private readonly string path;
    private readonly Header header;
    private readonly long tableAt;
    private readonly long voxelsAt;

    public ImageCache(IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        this.storage = storage;
        this.path = path;
        header = CacheFile.ReadHeader(stream, path, CacheJson.Default.Header);
        if (
            header
            is not {
                Shape: [> 0 and var width, > 0 and var height, > 0 and var depth],
                ToWorld.Length: Affines.Numbers,
                Channels: > 0
            }
        )
            throw CacheFile.Damaged(path);

        Grid = new(new(width, height, depth), Affines.FromNumbers(header.ToWorld)) { SpaceCode = header.SpaceCode };
        tableAt = stream.Position;
        voxelsAt = stream.Position + sizeof(int) * (height * depth + 1L);
        if (stream.Length != voxelsAt + (long)Voxels * WordsPerVoxel * sizeof(int))
            throw CacheFile.Damaged(path);
    }

    public Grid Grid { get; }

    /// <summary>The number of voxels in the mask.</summary>
    public int Voxels => header.Voxels;

    public int Channels => header.Channels;

    public TensorModel Model => header.Model;

    public float Unit => header.Unit;

    /// <summary>Null if the image holds tensors.</summary>
    public MapInfo? Map => header.Map;

    public BidsModel BidsModel =>
        header.BidsModel ?? (Model == TensorModel.Structure ? BidsModel.Structure : BidsModel.Tensor);

    public ScanProtocol? Protocol => header.Protocol;

    private int WordsPerVoxel => 1 + Channels;

    /// <summary>The memory that writing needs on the lead, and reading on each thread.</summary>
    public static long BytesInFlight(Shape shape, int channels = Bytes.TensorChannels) =>
        Field.BytesOf(shape with { Depth = Math.Min(shape.Depth, SlicesPerRound) }, channels + 1);

    /// <summary>The whole image, of which each member holds its own tiles.</summary>
    public ImageValue Load(Tiles tiles)
    {
        Field mask = tiles.Map(Grid.Shape, 1, (_, _) => { });
        Field values = tiles.Map(Grid.Shape, Channels, (z, slice) => Read(z, 0, slice, mask[z]));
        return Describe(values, mask) with { Interpretation = header.Interpretation, Protocol = Protocol };
    }

    /// <summary>Other values of the same kind, with this image's grid and history.</summary>
    public ImageValue Describe(Field values, Field mask)
    {
        ImageValue image = Map is null
            ? new TensorField(Grid, values, mask) { Model = Model, Unit = Unit }
            : new MapImage(Grid, values, mask, Map);
        return image with { History = header.History, BidsModel = BidsModel };
    }

    /// <summary>Fills the two slices with as many rows of slice z as they have, starting at the given row.</summary>
    public void Read(int z, int firstRow, Slice values, Slice mask)
    {
        using Stream stream = storage.OpenRead(path);
        int[] before = new int[mask.Height + 1];
        stream.Position = tableAt + sizeof(int) * ((long)z * Grid.Shape.Height + firstRow);
        stream.ReadExactly(MemoryMarshal.AsBytes(before.AsSpan()));
        int count = before[^1] - before[0];
        if (before[0] < 0 || before[^1] > Voxels || (uint)count > mask.Voxels)
            throw CacheFile.Damaged(path);

        int[] borrowed = ArrayPool<int>.Shared.Rent(count * WordsPerVoxel);
        Span<int> words = borrowed.AsSpan(0, count * WordsPerVoxel);
        stream.Position = voxelsAt + (long)before[0] * WordsPerVoxel * sizeof(int);
        stream.ReadExactly(MemoryMarshal.AsBytes(words));
        Unpack(words, firstRow * mask.Width, values, mask);
        ArrayPool<int>.Shared.Return(borrowed);
    }

    /// <summary>Reads rows in the domain in which they are averaged: tensors as logarithms in the given unit, a map as it is.</summary>
    public void ReadLinear(int z, int firstRow, float unit, Slice linear, Slice mask)
    {
        Read(z, firstRow, linear, mask);
        if (Map is null)
            LogDomain.ToLog(linear, mask, unit, linear);
    }

    /// <summary>The mean of slice z, log-Euclidean for tensors, and the mask of the voxels that enough scans have.</summary>
    /// <param name="variance">Receives the variance. Like the mean and the count, it must be zeroed.</param>
    public static void Average(
        ImageCache[] scans,
        int z,
        float unit,
        Slice mean,
        Slice mask,
        Slice variance,
        Slice count
    )
    {
        var running = new RunningMean(mean, variance, count);
        using BorrowedSlice linear = new(mean.Width, mean.Height, mean.Channels);
        using BorrowedSlice has = new(mean.Width, mean.Height, 1);
        foreach (ImageCache scan in scans)
        {
            scan.ReadLinear(z, 0, unit, linear.Slice, has.Slice);
            running.Add(linear.Slice, has.Slice);
        }

        TemplateMean.KeepCommon(count, scans.Length, mask, mean, variance);
        if (scans[0].Map is null)
            LogDomain.FromLog(mean, mask, unit, mean);
    }

    private static void Write(Tiles tiles, Stream stream, ImageValue image)
    {
        (int width, int height, int depth) = image.Shape;
        List<int> before = [0];
        int[] RowCounts(int z) =>
            [.. Enumerable.Range(0, height).Select(y => width - image.Mask[z].Row(0, y).Count(0f))];
        foreach (int count in tiles.Collect(depth, RowCounts).SelectMany(rows => rows))
            before.Add(before[^1] + count);

        var tensors = image as TensorField;
        var header = new Header(
            [width, height, depth],
            image.Grid.ToWorld.ToNumbers(),
            before[^1],
            tensors?.Model ?? default,
            tensors?.Unit ?? 1,
            image.History,
            image.Interpretation,
            image.Grid.SpaceCode,
            image.Values.Channels,
            (image as MapImage)?.Info,
            image.BidsModel,
            image.Protocol
        );
        CacheFile.WriteHeader(stream, header, CacheJson.Default.Header);
        stream.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(before)));
        for (int round = 0; round * SlicesPerRound < depth; round++)
        {
            int[][] slices = new int[depth][];
            tiles.ForEach(depth, z =>
                slices[z] = z / SlicesPerRound == round ? Pack(image.Values[z], image.Mask[z]) : []
            );
            tiles.Complete(slices, everywhere: false);
            foreach (int[] slice in slices)
                stream.Write(MemoryMarshal.AsBytes(slice.AsSpan()));
        }
    }

    private static int[] Pack(Slice values, Slice mask)
    {
        int[] indices = Masks.Indices(mask);
        int[] words = new int[indices.Length * (1 + values.Channels)];
        ReadOnlySpan<int> planes = MemoryMarshal.Cast<float, int>(values.All);
        int next = 0;
        foreach (int index in indices)
        {
            words[next++] = index;
            for (int channel = 0; channel < values.Channels; channel++)
                words[next++] = planes[channel * values.Stride + index];
        }

        return words;
    }

    private void Unpack(ReadOnlySpan<int> words, int firstIndex, Slice values, Slice mask)
    {
        Span<int> planes = MemoryMarshal.Cast<float, int>(values.All);
        Span<float> inside = mask[0];
        int channels = Channels;
        planes.Clear();
        inside.Clear();
        for (int next = 0; next < words.Length; )
        {
            int index = words[next++] - firstIndex;
            inside[(uint)index < inside.Length ? index : throw CacheFile.Damaged(path)] = 1;
            for (int channel = 0; channel < channels; channel++)
                planes[channel * values.Stride + index] = words[next++];
        }
    }

    /// <summary>The fields that have defaults are absent from the caches of earlier versions, which hold only tensors.</summary>
    /// <param name="ToWorld">The affine's four columns.</param>
    internal sealed record Header(
        int[] Shape,
        double[] ToWorld,
        int Voxels,
        TensorModel Model,
        float Unit,
        IReadOnlyList<string> History,
        string? Interpretation,
        int SpaceCode = Grid.ScannerSpace,
        int Channels = Bytes.TensorChannels,
        MapInfo? Map = null,
        BidsModel? BidsModel = null,
        ScanProtocol? Protocol = null
    );

    internal sealed class Format<T>(int channels) : CacheFormat<T>
        where T : ImageValue
    {
        public override void Write(Tiles tiles, Stream stream, T value) => ImageCache.Write(tiles, stream, value);

        public override T Read(Tiles tiles, IStorage storage, string path) =>
            (T)new ImageCache(storage, path).Load(tiles);

        public override Grid GridOf(IStorage storage, string path) => new ImageCache(storage, path).Grid;

        public override long BytesInFlight(Shape shape) => ImageCache.BytesInFlight(shape, channels);
    }
}
