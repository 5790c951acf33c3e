using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Along a fibre a tensor is more like its neighbours than across it. So each sampled voxel gives two symmetric
/// matrices: its own anisotropy A = dev D / |D|, and C = Σ (A : A′) u uᵀ / |A| over its 26 neighbours A′, which lie in
/// the directions u. Turning every tensor changes A, and leaves C as it is.
/// </summary>
internal sealed class Continuity(Grid grid)
{
    /// <summary>A and C, as six-vectors.</summary>
    public const int SampleLength = 12;

    /// <summary>Of a run, every second voxel is kept: the one between would tell little more.</summary>
    public const int Spacing = 2;

    private const int RunVoxels = Simd.MostLanes;

    private readonly Neighbour[] neighbours =
    [
        .. Enumerable
            .Range(0, 27)
            .Where(i => i != 13)
            .Select(i => Neighbour.At(i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1, grid)),
    ];

    /// <summary>
    /// The samples in every <paramref name="stride"/>-th run of a slice's voxels, as far as they lie within tissue.
    /// </summary>
    public float[] Sample(IVolume tensors, int z, int stride)
    {
        (int width, int height, int depth) = grid.Shape;
        if (z == 0 || z == depth - 1)
            return [];

        Slice[] slab = [tensors[z - 1], tensors[z], tensors[z + 1]];
        Slice run = new(RunVoxels, 1, SampleLength + 1);
        List<float> samples = [];

        // Each slice starts elsewhere, or the runs might line up in columns.
        int start = width + 1 + RunVoxels * (int)(7919L * z % stride);
        int end = (height - 1) * width - RunVoxels;
        for (int first = start; first < end; first += RunVoxels * stride)
        {
            Simd.Run(new Kernel(slab, neighbours, first, run));
            for (int i = z % Spacing; i < RunVoxels; i += Spacing)
            {
                bool whole = run[SampleLength][i] > 0 && (first + i + 1) % width > 1;
                for (int channel = 0; whole && channel < SampleLength; channel++)
                    samples.Add(run[channel][i]);
            }
        }
        return [.. samples];
    }

    /// <summary>
    /// 1 / |D|, or zero for what is no tissue: the zeros outside the mask, and noise whose FA would exceed 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Scale<T>(in Symmetric3<T> d)
        where T : struct, ILanes<T>
    {
        T scale = 1f / T.Sqrt(d.SquaredNorm);
        T size = scale * d.Trace;
        return (size > 1f) & (size < 3f) & scale;
    }

    /// <summary>A : A′. As A has no trace, that of the neighbour need not be taken off.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T Likeness<T>(in Symmetric3<T> a, Slice slice, int voxel, out T scale)
        where T : struct, ILanes<T>
    {
        Symmetric3<T> d = new Voxels<T>(voxel, 0f).ReadTensor(slice);
        scale = Scale(d);
        return scale * (a.XX * d.XX + a.YY * d.YY + a.ZZ * d.ZZ + 2f * (a.XY * d.XY + a.XZ * d.XZ + a.YZ * d.YZ));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Add<T>(ref Symmetric3<T> sum, T weight, in Vec3 direction)
        where T : struct, ILanes<T> => sum += Symmetric3<T>.Outer(weight, Vector3<T>.Of(direction));

    /// <param name="Offset">Within its slice.</param>
    private readonly record struct Neighbour(int Z, int Offset, bool SharesAFace, Vec3 Direction)
    {
        public static Neighbour At(int x, int y, int z, Grid grid) =>
            new(
                z,
                y * grid.Shape.Width + x,
                x * x + y * y + z * z == 1,
                (grid.ToWorld.Linear * new Vec3(x, y, z)).Unit
            );
    }

    /// <summary>Fills a run with A, C, and whether the voxel and the six that share its faces are tissue.</summary>
    private readonly struct Kernel(Slice[] slab, Neighbour[] neighbours, int first, Slice run) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int lane = 0; lane < run.Voxels; lane += T.Count)
            {
                Symmetric3<T> d = new Voxels<T>(first + lane, 0f).ReadTensor(slab[1]);
                Symmetric3<T> sum = default;
                T scale = Scale(d);
                T mean = 1f / 3 * d.Trace;
                T whole = scale > 0f;
                Symmetric3<T> own = scale * new Symmetric3<T>(d.XX - mean, d.XY, d.XZ, d.YY - mean, d.YZ, d.ZZ - mean);
                foreach (Neighbour neighbour in T.Any(whole) ? neighbours : [])
                {
                    Add(
                        ref sum,
                        Likeness(own, slab[1 + neighbour.Z], first + lane + neighbour.Offset, out scale),
                        neighbour.Direction
                    );
                    whole = neighbour.SharesAFace ? whole & (scale > 0f) : whole;
                }

                var at = new Voxels<T>(lane, whole);
                at.Write(run, own.ToSixVector);
                at.Write(run.Part(6, 6), (1f / T.Sqrt(own.SquaredNorm + 1e-12f) * sum).ToSixVector);
                at.Write(run, SampleLength, 1f);
            }
        }
    }
}
