using System.Numerics;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// A whole volume with each voxel's channels stored consecutively, in groups of four. Registration interpolates one
/// volume hundreds of times, and in this layout each corner of a cell takes one load per group.
/// </summary>
internal sealed class Interleaved
{
    private const int Group = 4;

    private readonly Slice[] slices;
    private readonly Shape shape;
    private readonly int groups;

    /// <param name="packed">All slices, as written by <see cref="Pack"/>.</param>
    public Interleaved(Shape shape, IVolume packed)
    {
        this.shape = shape;
        groups = packed.Shape.Width / shape.Width / Group;
        slices = [.. Enumerable.Range(0, shape.Depth).Select(z => packed[z])];
    }

    /// <summary>Slice z, as written by <see cref="Pack"/>.</summary>
    public Slice this[int z] => slices[z];

    /// <summary>The number of floats per voxel for a given number of channels.</summary>
    public static int FloatsOf(int channels) => (channels + Group - 1) / Group * Group;

    public static Shape PackedShape(Shape shape, int channels) =>
        shape with
        {
            Width = shape.Width * FloatsOf(channels),
        };

    public static void Pack(Slice planes, Slice packed)
    {
        int floats = FloatsOf(planes.Channels);
        Span<float> target = packed[0];
        for (int channel = 0; channel < planes.Channels; channel++)
        {
            ReadOnlySpan<float> plane = planes[channel];
            for (int voxel = 0; voxel < plane.Length; voxel++)
                target[voxel * floats + channel] = plane[voxel];
        }
    }

    /// <summary>Copies a whole field to every worker. The copy is freed with the scope.</summary>
    public static Interleaved Of<TField>(FieldScope<TField> scope, TField field)
        where TField : class, IVolume
    {
        TField packed = scope.Map(PackedShape(field.Shape, field.Channels), 1, (z, slice) => Pack(field[z], slice));
        return new(field.Shape, scope.GatherAll(packed));
    }

    /// <summary>Resamples the volume onto slice z of another grid.</summary>
    /// <param name="toVoxels">The map from that grid's voxel indices to this volume's.</param>
    /// <param name="fades">Whether the values fall to 0 within one voxel beyond the volume.</param>
    public void Resample(Affine toVoxels, bool fades, int z, Slice result) =>
        Simd.Run(new Resampling(this, toVoxels, fades, z, result));

    /// <summary>
    /// Trilinear interpolation at one point per lane. Beyond the volume, the edge values are repeated.
    /// </summary>
    public readonly ref struct Sampler<T>
        where T : struct, ILanes<T>
    {
        // The number of values that describe a cell: its offset in the slice, its slice index, and three interpolation
        // fractions.
        private const int CellValues = 5;

        private readonly Interleaved volume;
        private readonly LaneScratch<T> scratch;
        private readonly Span<T> cell;
        private readonly Span<T> values;

        public Sampler(Interleaved volume)
        {
            this.volume = volume;
            scratch = new(CellValues + Group * volume.groups);
            cell = scratch.All[..CellValues];
            values = scratch.All[CellValues..];
        }

        public T this[int channel] => values[channel];

        public Vector3<T> Vector => new(values[0], values[1], values[2]);

        /// <param name="voxel">The point, in voxel indices.</param>
        public void MoveTo(in Vector3<T> voxel)
        {
            Shape shape = volume.shape;
            T x = Locate(voxel.X, shape.Width, out cell[2]);
            T y = Locate(voxel.Y, shape.Height, out cell[3]);
            cell[1] = Locate(voxel.Z, shape.Depth, out cell[4]);
            cell[0] = T.MultiplyAdd(y, shape.Width, x);
            volume.Blend(MemoryMarshal.Cast<T, float>(cell), T.Count, MemoryMarshal.Cast<T, float>(values));
        }

        public void Dispose() => scratch.Dispose();

        /// <summary>Returns the index of the cell's first voxel along one axis. NaN is treated as 0.</summary>
        private static T Locate(T index, int size, out T fraction)
        {
            T inside = (index > 0f) & T.Min(index, size - 1);
            T first = T.Min(T.Floor(inside), Math.Max(size - 2, 0));
            fraction = inside - first;
            return first;
        }
    }

    private void Blend(ReadOnlySpan<float> cell, int lanes, Span<float> values)
    {
        // Along an axis of one voxel, both ends of the cell are that voxel.
        int right = shape.Width > 1 ? groups : 0;
        int down = shape.Height > 1 ? groups * shape.Width : 0;
        int up = shape.Depth > 1 ? 1 : 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            int at = groups * float.ConvertToIntegerNative<int>(cell[lane]);
            int z = float.ConvertToIntegerNative<int>(cell[lanes + lane]);
            ReadOnlySpan<Vector4> lower = MemoryMarshal.Cast<float, Vector4>(slices[z].All);
            ReadOnlySpan<Vector4> upper = MemoryMarshal.Cast<float, Vector4>(slices[z + up].All);
            var alongX = new Vector4(cell[2 * lanes + lane]);
            var alongY = new Vector4(cell[3 * lanes + lane]);
            var alongZ = new Vector4(cell[4 * lanes + lane]);
            for (int to = lane; to < values.Length; to += Group * lanes, at++)
            {
                Vector4 near = Vector4.Lerp(
                    Vector4.Lerp(lower[at], upper[at], alongZ),
                    Vector4.Lerp(lower[at + right], upper[at + right], alongZ),
                    alongX
                );
                Vector4 far = Vector4.Lerp(
                    Vector4.Lerp(lower[at + down], upper[at + down], alongZ),
                    Vector4.Lerp(lower[at + down + right], upper[at + down + right], alongZ),
                    alongX
                );
                Vector4 value = Vector4.Lerp(near, far, alongY);
                values[to] = value.X;
                values[to + lanes] = value.Y;
                values[to + 2 * lanes] = value.Z;
                values[to + 3 * lanes] = value.W;
            }
        }
    }

    private readonly struct Resampling(Interleaved volume, Affine toVoxels, bool fades, int z, Slice result)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var sampler = new Sampler<T>(volume);
            var map = new Affine<T>(toVoxels);
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                Vector3<T> index = VoxelIndices.Of<T>(result, first, z);
                Vector3<T> voxel = map.Apply(index);
                sampler.MoveTo(voxel);
                T scale = fades ? FieldOfView.Coverage(volume.shape, voxel) : 1f;
                var at = new Voxels<T>(first, index.Y < result.Height);
                for (int channel = 0; channel < result.Channels; channel++)
                    at.Write(result, channel, scale * sampler[channel]);
            }
        }
    }
}
