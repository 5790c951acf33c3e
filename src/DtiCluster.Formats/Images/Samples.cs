using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Images.Decoding;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images;

/// <summary>A range of slices of each of an image's volumes. Implementations support concurrent readers.</summary>
internal interface ISamples : IDisposable
{
    /// <summary>Reads one slice of one volume.</summary>
    void Read(int volume, int z, Span<float> plane);

    /// <summary>Reads selected voxels of one slice, each given as y · width + x.</summary>
    void Gather(int volume, int z, ReadOnlySpan<int> voxels, Span<float> values);
}

/// <summary>Loaded slices of an image, which can be read concurrently as scaled floats.</summary>
internal sealed class Samples(ImageHeader header, SliceRange slices, IPlanes planes) : ISamples
{
    private readonly Converter converter = Converter.For(header);

    public SliceRange Slices => slices;

    public void Read(int volume, int z, Span<float> plane)
    {
        byte[]? rented = null;
        converter.Convert(planes.Get(Index(volume, z), ref rented), plane);
        Return(rented);
    }

    public void Gather(int volume, int z, ReadOnlySpan<int> voxels, Span<float> values)
    {
        byte[]? rented = null;
        converter.Gather(planes.Get(Index(volume, z), ref rented), voxels, values);
        Return(rented);
    }

    public void Dispose() => planes.Dispose();

    private static void Return(byte[]? rented)
    {
        if (rented is not null)
            ArrayPool<byte>.Shared.Return(rented);
    }

    /// <summary>
    /// The index of a plane. Planes are in file order: by series, then by slice, then by interleaved volume.
    /// </summary>
    private long Index(int volume, int z)
    {
        if (!slices.Contains(z) || (uint)volume >= header.Volumes)
            throw new ArgumentOutOfRangeException(
                nameof(z),
                $"Slice {z} of volume {volume} is not among the loaded slices {slices}."
            );
        (int interleaved, _, bool reversed) = header.Interleaving;
        (int series, int member) = Math.DivRem(reversed ? header.Volumes - 1 - volume : volume, interleaved);
        return ((long)series * slices.Count + z - slices.Start) * interleaved + member;
    }

    private abstract class Converter
    {
        public static Converter For(ImageHeader header)
        {
            float slope = (float)header.Slope;
            float intercept = (float)header.Intercept;
            return header.Type switch
            {
                SampleType.Int8 => new Converter<sbyte>(slope, intercept),
                SampleType.UInt8 => new Converter<byte>(slope, intercept),
                SampleType.Int16 => new Converter<short>(slope, intercept),
                SampleType.UInt16 => new Converter<ushort>(slope, intercept),
                SampleType.Int32 => new Converter<int>(slope, intercept),
                SampleType.UInt32 => new Converter<uint>(slope, intercept),
                SampleType.Int64 => new Converter<long>(slope, intercept),
                SampleType.UInt64 => new Converter<ulong>(slope, intercept),
                SampleType.Float32 => new Converter<float>(slope, intercept),
                _ => new Converter<double>(slope, intercept),
            };
        }

        public abstract void Convert(ReadOnlySpan<byte> plane, Span<float> values);

        public abstract void Gather(ReadOnlySpan<byte> plane, ReadOnlySpan<int> voxels, Span<float> values);
    }

    private sealed class Converter<T>(float slope, float intercept) : Converter
        where T : unmanaged, INumber<T>
    {
        private const int Batch = 256;

        public override void Convert(ReadOnlySpan<byte> plane, Span<float> values) =>
            Scale(MemoryMarshal.Cast<byte, T>(plane), values);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Gather(ReadOnlySpan<byte> plane, ReadOnlySpan<int> voxels, Span<float> values)
        {
            ReadOnlySpan<T> stored = MemoryMarshal.Cast<byte, T>(plane);
            Span<T> picked = stackalloc T[Batch];
            for (int first = 0; first < voxels.Length; first += Batch)
            {
                ReadOnlySpan<int> batch = voxels.Slice(first, Math.Min(Batch, voxels.Length - first));
                for (int i = 0; i < batch.Length; i++)
                    picked[i] = stored[batch[i]];
                Scale(picked[..batch.Length], values[first..]);
            }
        }

        /// <summary>Computes slope · stored + intercept. The 16-bit types that scanners store are vectorised.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Scale(ReadOnlySpan<T> stored, Span<float> values)
        {
            int done = 0;
            if (typeof(T) == typeof(short) || typeof(T) == typeof(ushort))
            {
                var offset = new Vector<float>(intercept);
                var factor = new Vector<float>(slope);
                var bits = new Vector<int>(typeof(T) == typeof(short) ? -1 : ushort.MaxValue);
                foreach (Vector<short> samples in MemoryMarshal.Cast<T, Vector<short>>(stored))
                {
                    Vector.Widen(samples, out Vector<int> low, out Vector<int> high);
                    (factor * Vector.ConvertToSingle(low & bits) + offset).CopyTo(values[done..]);
                    (factor * Vector.ConvertToSingle(high & bits) + offset).CopyTo(
                        values[(done + Vector<int>.Count)..]
                    );
                    done += Vector<short>.Count;
                }
            }

            for (; done < stored.Length; done++)
                values[done] = slope * float.CreateTruncating(stored[done]) + intercept;
        }
    }
}
