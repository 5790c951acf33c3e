using System.Buffers;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Streams an image once, and keeps the wanted slices as plain planes in the file's order.</summary>
internal static class Unpacker
{
    /// <summary>Fills its argument with the next whole planes.</summary>
    private delegate void PlaneSource(Span<byte> planes);

    public static IPlanes Unpack(IStorage storage, ImageHeader header, SliceRange slices, string? spillFile)
    {
        int planeBytes = header.Grid.Shape.SliceVoxels * header.Type.Bytes();
        var memory = new MemoryPlanes(planeBytes);
        try
        {
            if (spillFile is null)
            {
                Copy(storage, header, slices, memory, spill: null);
                return memory;
            }

            // One block of memory serves as the buffer, and is emptied into the file whenever it has been filled.
            using (memory)
            using (Stream spill = storage.Create(spillFile))
                Copy(storage, header, slices, memory, spill);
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

    private static void Copy(IStorage storage, ImageHeader header, SliceRange slices, MemoryPlanes memory, Stream? spill)
    {
        void Keep(int planes, PlaneSource source)
        {
            while (planes > 0)
            {
                Span<byte> room = memory.Append(planes);
                source(room);
                planes -= room.Length / memory.PlaneBytes;
                if (spill is null)
                    continue;
                spill.Write(room);
                memory.Rewind();
            }
        }

        using var reader = SampleReader.Open(storage, header);
        int woven = header.Interleaving.Volumes, sliceBytes = woven * memory.PlaneBytes;
        for (int series = 0; series < header.Volumes / woven; series++)
        {
            reader.Skip((long)slices.Start * sliceBytes);
            if (woven == 1)
                Keep(slices.Count, reader.Read);
            else
                KeepInterleaved(reader, header, slices.Count, memory.PlaneBytes, Keep);
            reader.Skip((long)(header.Grid.Shape.Depth - slices.End) * sliceBytes);
        }
        reader.Finish();
    }

    private static void KeepInterleaved(SampleReader reader, ImageHeader header, int slices, int planeBytes, Action<int, PlaneSource> keep)
    {
        (int woven, int runBytes) = (header.Interleaving.Volumes, header.Interleaving.Run * header.Type.Bytes());
        byte[] slice = ArrayPool<byte>.Shared.Rent(woven * planeBytes);
        for (int z = 0; z < slices; z++)
        {
            reader.Read(slice.AsSpan(0, woven * planeBytes));
            int turn = 0;
            keep(woven, planes =>
            {
                for (; !planes.IsEmpty; planes = planes[planeBytes..])
                    CopyRuns(slice.AsSpan(turn++ * runBytes), planes[..planeBytes], runBytes, woven);
            });
        }
        ArrayPool<byte>.Shared.Return(slice);
    }

    /// <summary>Copies every n-th run of bytes.</summary>
    private static void CopyRuns(ReadOnlySpan<byte> source, Span<byte> plane, int runBytes, int n)
    {
        if (runBytes == 2)
            CopyEvery<short>(source, plane, n);
        else if (runBytes == 4)
            CopyEvery<int>(source, plane, n);
        else
        {
            for (int at = 0; at < plane.Length; at += runBytes)
                source.Slice(at * n, runBytes).CopyTo(plane[at..]);
        }
    }

    private static void CopyEvery<T>(ReadOnlySpan<byte> source, Span<byte> plane, int n)
        where T : unmanaged
    {
        ReadOnlySpan<T> from = MemoryMarshal.Cast<byte, T>(source);
        Span<T> to = MemoryMarshal.Cast<byte, T>(plane);
        for (int i = 0; i < to.Length; i++)
            to[i] = from[i * n];
    }
}
