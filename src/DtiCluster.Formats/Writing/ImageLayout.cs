using DtiCluster.Formats.Compression;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Writing;

/// <summary>
/// How an image is stored: a header, then one or more series of slices, each slice compressed on its own.
/// </summary>
internal abstract record ImageLayout(int Volumes)
{
    /// <summary>The number of series, each of which runs through all slices once.</summary>
    public abstract int Series { get; }

    /// <summary>Encodes one slice of one series, given that slice of all volumes.</summary>
    public abstract DeflatedBlock Encode(Slice volumes, int series);

    /// <summary>Writes the whole file from its encoded slices.</summary>
    public abstract void Write(Stream stream, Grid grid, IEnumerable<DeflatedBlock> slices);

    protected static void WriteGzip(Stream stream, IEnumerable<DeflatedBlock> blocks)
    {
        var gzip = new GzipJoiner(stream);
        foreach (DeflatedBlock block in blocks)
            gzip.Append(block);
        gzip.Finish();
    }
}
