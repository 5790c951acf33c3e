using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Streams an image once, and keeps the wanted slices as plain planes in the file's order.</summary>
internal static class Unpacker
{
    public static IPlanes Unpack(IStorage storage, ImageHeader header, SliceRange slices, string? spillFile)
    {
        int planeBytes = header.Grid.Shape.SliceVoxels * header.Type.Bytes();
        var memory = new MemoryPlanes(planeBytes);
        void Copy(Stream? spill)
        {
            using var reader = SampleReader.Open(storage, header);
            using var sink = new SliceSink(header, slices, memory, spill);
            reader.CopyTo(sink);
            if (!sink.IsComplete)
                throw new EndOfStreamException();
        }

        try
        {
            if (spillFile is null)
            {
                Copy(spill: null);
                return memory;
            }

            using (memory)
            using (Stream spill = storage.Create(spillFile))
                Copy(spill);
            return new FilePlanes(storage, spillFile, 0, planeBytes, temporary: true);
        }
        catch
        {
            memory.Dispose();
            if (spillFile is not null)
                storage.Delete(spillFile);
            throw;
        }
    }
}
