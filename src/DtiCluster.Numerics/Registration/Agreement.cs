using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>How well a warped scan matches the reference, in the places that both fields of view hold.</summary>
/// <param name="Similarity">Pearson's correlation of the anisotropy's channels, where both have brain.</param>
/// <param name="Overlap">Dice's coefficient of the two brains.</param>
/// <param name="Shared">The fraction of the reference's brain in which the scan has brain too.</param>
internal readonly record struct Agreement(double Similarity, double Overlap, double Shared)
{
    // The volumes of both brains, each brain, and the whole reference's; then Σ ab, Σ a² and Σ b²; then Σ a and Σ b of
    // each channel.
    private const int Totals = 7;

    private const float LeastBrain = 0.01f * Features.BrainLevel;

    /// <summary>For choosing among poses. A sliver of overlap can have any similarity, and must not win by it.</summary>
    public double Score => Similarity * Overlap * Math.Sqrt(Shared);

    /// <summary>Both images come from <see cref="Warping"/>.</summary>
    public static Agreement Of<TField>(ITiles<TField> tiles, TField reference, TField warped)
        where TField : class, IVolume
    {
        double[] sums = tiles.Sum(reference.Shape.Depth, z =>
            Voxelwise.Apply(reference[z], new Kernel(reference[z], warped[z])).Sums
        );
        double both = sums[0];
        if (!(both > 0))
            return default;
        double[][] channels = [.. sums[Totals..].Chunk(2)];
        double Centred(int total, int a, int b) =>
            sums[total] - channels.Sum(channel => channel[a] * channel[b]) / both;
        double variances = Centred(5, 0, 0) * Centred(6, 1, 1);
        return new(
            variances > 0 ? Centred(4, 0, 1) / Math.Sqrt(variances) : 0,
            2 * both / (sums[1] + sums[2]),
            both / sums[3]
        );
    }

    private readonly struct Kernel(Slice reference, Slice warped) : IVoxelKernel
    {
        public double[] Sums { get; } = new double[Totals + 2 * Features.AnisotropyChannels(warped.Channels)];

        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            T own = at.Read(reference, Features.Coverage);
            T weight = own * at.Read(warped, Features.Coverage);
            T a = at.Read(reference, Features.Brain);
            T b = at.Read(warped, Features.Brain);
            T both = weight * T.Min(a, b);
            Sums[0] += at.Sum(both);
            Sums[1] += at.Sum(weight * a);
            Sums[2] += at.Sum(weight * b);
            Sums[3] += at.Sum(own * a);
            for (int i = 0; Totals + 2 * i < Sums.Length && T.Any(both > 0f); i++)
                AddChannel(at, i, both, 1f / T.Max(a, LeastBrain), 1f / T.Max(b, LeastBrain));
        }

        /// <summary>Divided by the brain's channel, the anisotropy has no edge there, which any two masks would share.</summary>
        private void AddChannel<T>(in Voxels<T> at, int i, T weight, T overReference, T overWarped)
            where T : struct, ILanes<T>
        {
            T a = overReference * at.Read(reference, Features.Anisotropy + i);
            T b = overWarped * at.Read(warped, Features.Anisotropy + i);
            Sums[4] += at.Sum(weight * a * b);
            Sums[5] += at.Sum(weight * a * a);
            Sums[6] += at.Sum(weight * b * b);
            Sums[Totals + 2 * i] += at.Sum(weight * a);
            Sums[Totals + 2 * i + 1] += at.Sum(weight * b);
        }
    }
}
