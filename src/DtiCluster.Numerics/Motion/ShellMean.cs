using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>The mean of a shell's realigned volumes, weighted by their <see cref="SampleWeights"/>.</summary>
internal static class ShellMean
{
    public const int Mean = 0;

    /// <summary>The channel that holds the volumes' mean weight.</summary>
    public const int Coverage = 1;

    public const int Channels = 2;

    // Added to every weight, so that the extrapolated edges give a mean where no volume was measured.
    private const float MinTotalWeight = 1e-4f;

    /// <summary>
    /// Computes the mean, and replaces each volume by mean + weight · (volume − mean), so that unmeasured samples have
    /// no residual.
    /// </summary>
    public static void Compute(Slice volumes, Slice weights, Slice mask, Slice result) =>
        Voxelwise.Apply(mask, new Kernel(volumes, weights, result));

    private readonly struct Kernel(Slice volumes, Slice weights, Slice result) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T sum = 0f;
            T total = 0f;
            for (int k = 0; k < volumes.Channels; k++)
            {
                T weight = at.Read(weights, k) + MinTotalWeight;
                T.AddProduct(ref sum, weight, at.Read(volumes, k));
                total += weight;
            }

            T mean = sum / total;
            for (int k = 0; k < volumes.Channels; k++)
                at.Write(volumes, k, T.MultiplyAdd(at.Read(weights, k), at.Read(volumes, k) - mean, mean));
            at.Write(result, Mean, mean);
            at.Write(result, Coverage, total / volumes.Channels);
        }
    }
}
