using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// The degree, from 0 to 1, to which each position of a moved volume was measured. The weight is 0 outside the stack of
/// slices and in slices with signal dropout. Lengths are in slices.
/// </summary>
/// <param name="Axis">The voxel axis perpendicular to the acquired slices.</param>
/// <param name="Dropouts">The slices with signal dropout.</param>
/// <param name="Edge">The distance inside the outermost slices at which the weight starts to rise.</param>
/// <param name="Gap">The distance from a dropout at which the weight starts to rise.</param>
/// <param name="Ramp">The distance over which the weight rises to 1.</param>
internal sealed record SampleWeights(int Axis, int Slices, int[] Dropouts, float Edge, float Gap, float Ramp)
{
    // Slices have a thickness, so a position slightly beyond the centre of the last slice was still measured.
    private const float Overhang = 0.25f;

    /// <summary>The weights of a volume at its acquired resolution.</summary>
    public static SampleWeights Sharp(int axis, int slices, int[] dropouts) =>
        new(axis, slices, dropouts, -1 - Overhang, 0, 1);

    /// <summary>The weights of a volume that was smoothed over the given number of slices.</summary>
    public static SampleWeights Blurred(int axis, int slices, int[] dropouts, double blur) =>
        new(axis, slices, dropouts, 0, (float)blur, (float)blur);

    /// <summary>Writes the weights of slice z of another grid.</summary>
    /// <param name="toVoxels">Maps that grid's voxel indices to the acquired volume's.</param>
    public void Fill(Affine toVoxels, int z, Slice result)
    {
        if (IsFull(toVoxels, z, result.Width, result.Height))
            result.All.Fill(1);
        else
            Simd.Run(new Filling(this, toVoxels, z, result));
    }

    /// <summary>Whether the weight is 1 throughout slice z of another grid, judged from that slice's corners.</summary>
    public bool IsFull(Affine toVoxels, int z, int width, int height)
    {
        double start = (toVoxels * new Vec3(0, 0, z))[Axis];
        double alongX = (width - 1) * toVoxels.Linear.X[Axis];
        double alongY = (height - 1) * toVoxels.Linear.Y[Axis];
        double low = start + Math.Min(alongX, 0) + Math.Min(alongY, 0);
        double high = start + Math.Max(alongX, 0) + Math.Max(alongY, 0);
        return Math.Min(low, Slices - 1 - high) >= Edge + Ramp
            && Dropouts.All(slice => Math.Max(low - slice, slice - high) >= Gap + Ramp);
    }

    private readonly struct Filling(SampleWeights weights, Affine toVoxels, int z, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            var across = Vector3<T>.Of(toVoxels.Linear.Transposed.Column(weights.Axis));
            T offset = (float)toVoxels.Offset[weights.Axis];
            T slope = 1 / weights.Ramp;
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                T position = across.Dot(VoxelIndices.Of<T>(result, first, z)) + offset;
                T weight = LaneMath.Clamp(
                    (T.Min(position, weights.Slices - 1 - position) - weights.Edge) * slope,
                    0,
                    1
                );
                foreach (int slice in weights.Dropouts)
                    weight -= LaneMath.Clamp(1f - (T.Abs(position - slice) - weights.Gap) * slope, 0, 1);
                result.Store(0, first, T.Max(weight, 0f));
            }
        }
    }
}
