using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Streams an image once, and keeps the requested slices as uncompressed planes in file order.</summary>
internal static class Unpacker
{
    public static IPlanes Unpack(IStorage storage, ImageHeader header, SliceRange slices, bool toScratch)
    {
        try
        {
            return UnpackOnce(storage, header, slices, toScratch);
        }
        catch (EndOfStreamException) when (header.Data.Codec == Codec.Gzip)
        {
            // The apparent end of the data may be zero padding between two gzip members.
            return UnpackOnce(
                storage,
                header with
                {
                    Data = header.Data with { Codec = Codec.PaddedGzip },
                },
                slices,
                toScratch
            );
        }
    }

    private static IPlanes UnpackOnce(IStorage storage, ImageHeader header, SliceRange slices, bool toScratch)
    {
        int planeBytes = header.Grid.Shape.SliceVoxels * header.Type.Bytes();
        var memory = new MemoryPlanes(planeBytes);
        ScratchPlanes? spill = toScratch ? new(planeBytes) : null;
        try
        {
            using var reader = SampleReader.Open(storage, header);
            using var sink = new SliceSink(header, slices, memory, spill);
            reader.CopyTo(sink);
            if (!sink.IsComplete)
                throw new EndOfStreamException();
            if (spill is null)
                return memory;
            memory.Dispose();
            return spill;
        }
        catch
        {
            memory.Dispose();
            spill?.Dispose();
            throw;
        }
    }
}
