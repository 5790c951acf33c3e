using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// How far a moved volume has been measured at each place, from 0 to 1. It has not beyond its first and last slice, nor
/// in a slice that lost its signal. Lengths are in slices.
/// </summary>
/// <param name="Axis">The voxel axis across the acquired slices.</param>
/// <param name="Dropouts">The slices that dropped out.</param>
/// <param name="Edge">How far within the outermost slices it begins to rise.</param>
/// <param name="Gap">How far from a lost slice it begins to rise.</param>
/// <param name="Ramp">The length over which it rises to 1.</param>
internal sealed record SampleWeights(int Axis, int Slices, int[] Dropouts, float Edge, float Gap, float Ramp)
{
    // A slice has a thickness, so a place a little beyond the centre of the last one was still measured.
    private const float Overhang = 0.25f;

    /// <summary>For a volume as it was acquired.</summary>
    public static SampleWeights Sharp(int axis, int slices, int[] dropouts) =>
        new(axis, slices, dropouts, -1 - Overhang, 0, 1);

    /// <summary>For a volume that was smoothed over so many slices.</summary>
    public static SampleWeights Blurred(int axis, int slices, int[] dropouts, double blur) =>
        new(axis, slices, dropouts, 0, (float)blur, (float)blur);

    /// <summary>Fills slice z of another grid.</summary>
    /// <param name="toVoxels">From that grid's voxel indices to the acquired volume's.</param>
    public void Fill(Affine toVoxels, int z, Slice result)
    {
        if (IsFull(toVoxels, z, result.Width, result.Height))
            result.All.Fill(1);
        else
            Simd.Run(new Filling(this, toVoxels, z, result));
    }

    /// <summary>Whether it is 1 throughout slice z of another grid, as that slice's corners show.</summary>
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
