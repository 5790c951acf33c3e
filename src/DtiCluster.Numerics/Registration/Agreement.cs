using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>How well a warped scan matches the reference, within the intersection of their fields of view.</summary>
/// <param name="Similarity">The Pearson correlation of the anisotropy channels, within both brain masks.</param>
/// <param name="Overlap">The Dice coefficient of the two brain masks.</param>
/// <param name="Shared">The fraction of the reference's brain that the scan's brain covers.</param>
internal readonly record struct Agreement(double Similarity, double Overlap, double Shared)
{
    // The number of sums that precede the per-channel sums Σ a and Σ b. They are the volumes of the intersection, of
    // each brain and of the whole reference brain, followed by Σ ab, Σ a² and Σ b².
    private const int Totals = 7;

    private const float MinBrain = 0.01f * Features.BrainLevel;

    /// <summary>
    /// The score that ranks initial alignments. It includes the overlap, because a tiny overlap can have a high
    /// similarity by chance.
    /// </summary>
    public double Score => Similarity * Overlap * Math.Sqrt(Shared);

    /// <summary>Measures the agreement of two images produced by <see cref="Warping"/>.</summary>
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
                AddChannel(at, i, both, 1f / T.Max(a, MinBrain), 1f / T.Max(b, MinBrain));
        }

        /// <summary>
        /// Accumulates one anisotropy channel. Dividing by the brain channel removes the step at the mask's edge, which
        /// would make any two masks correlate.
        /// </summary>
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
