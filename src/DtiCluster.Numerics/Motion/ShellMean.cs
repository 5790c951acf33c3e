using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>The mean of a shell's realigned volumes, each weighed by its <see cref="SampleWeights"/>.</summary>
internal static class ShellMean
{
    public const int Mean = 0;

    /// <summary>The volumes' mean trust.</summary>
    public const int Coverage = 1;

    public const int Channels = 2;

    // Where no volume was measured, their repeated edges serve.
    private const float MinTotalWeight = 1e-4f;

    /// <summary>Each volume becomes mean + trust · (volume − mean), so what was not measured pulls nowhere.</summary>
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
