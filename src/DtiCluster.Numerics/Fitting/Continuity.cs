using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Measures fibre continuity: a tensor resembles its neighbours more along the fibre than across it. Each sampled voxel
/// gives two symmetric matrices, its own anisotropy A = dev D / |D|, and C = Σ (A : A′) u uᵀ / |A| over its 26
/// neighbours A′, which lie in the directions u. Rotating every tensor changes A but not C.
/// </summary>
internal sealed class Continuity(Grid grid)
{
    /// <summary>The length of a sample, which holds A and C as six-vectors.</summary>
    public const int SampleLength = 12;

    /// <summary>
    /// The distance between sampled voxels within a run. Adjacent voxels would add little information.
    /// </summary>
    public const int Spacing = 2;

    private const int RunVoxels = Simd.MaxLanes;

    private readonly Neighbour[] neighbours =
    [
        .. Enumerable
            .Range(0, 27)
            .Where(i => i != 13)
            .Select(i => Neighbour.At(i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1, grid)),
    ];

    /// <summary>
    /// Samples the tissue voxels in every <paramref name="stride"/>-th run of consecutive voxels of a slice.
    /// </summary>
    public float[] Sample(IVolume tensors, int z, int stride)
    {
        (int width, int height, int depth) = grid.Shape;
        if (z == 0 || z == depth - 1)
            return [];

        Slice[] slab = [tensors[z - 1], tensors[z], tensors[z + 1]];
        Slice run = new(RunVoxels, 1, SampleLength + 1);
        List<float> samples = [];

        // The offset differs between slices, so that the runs do not line up in columns.
        int start = width + 1 + RunVoxels * (int)(7919L * z % stride);
        int end = (height - 1) * width - RunVoxels;
        for (int first = start; first < end; first += RunVoxels * stride)
        {
            Simd.Run(new Kernel(slab, neighbours, first, run));
            for (int i = z % Spacing; i < RunVoxels; i += Spacing)
            {
                bool inTissue = run[SampleLength][i] > 0 && (first + i + 1) % width > 1;
                for (int channel = 0; inTissue && channel < SampleLength; channel++)
                    samples.Add(run[channel][i]);
            }
        }
        return [.. samples];
    }

    /// <summary>
    /// Returns 1 / |D|, or 0 for a voxel that is not tissue: one outside the mask, or noise whose FA would exceed 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Scale<T>(in Symmetric3<T> d)
        where T : struct, ILanes<T>
    {
        T scale = 1f / T.Sqrt(d.SquaredNorm);
        T size = scale * d.Trace;
        return (size > 1f) & (size < 3f) & scale;
    }

    /// <summary>Returns A : A′. Because A is traceless, the trace of the neighbour need not be subtracted.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T Similarity<T>(in Symmetric3<T> a, Slice slice, int voxel, out T scale)
        where T : struct, ILanes<T>
    {
        Symmetric3<T> d = new Voxels<T>(voxel, 0f).ReadTensor(slice);
        scale = Scale(d);
        return scale * a.Dot(d);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Add<T>(ref Symmetric3<T> sum, T weight, in Vec3 direction)
        where T : struct, ILanes<T> => sum += Symmetric3<T>.Outer(weight, Vector3<T>.Of(direction));

    /// <param name="Offset">The neighbour's index within its slice, relative to the voxel.</param>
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
                T inTissue = scale > 0f;
                Symmetric3<T> own = scale * new Symmetric3<T>(d.XX - mean, d.XY, d.XZ, d.YY - mean, d.YZ, d.ZZ - mean);
                foreach (Neighbour neighbour in T.Any(inTissue) ? neighbours : [])
                {
                    Add(
                        ref sum,
                        Similarity(own, slab[1 + neighbour.Z], first + lane + neighbour.Offset, out scale),
                        neighbour.Direction
                    );
                    inTissue = neighbour.SharesAFace ? inTissue & (scale > 0f) : inTissue;
                }

                var at = new Voxels<T>(lane, inTissue);
                at.Write(run, own.ToSixVector);
                at.Write(run.Part(6, 6), (1f / T.Sqrt(own.SquaredNorm + 1e-12f) * sum).ToSixVector);
                at.Write(run, SampleLength, 1f);
            }
        }
    }
}
