using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Each voxel's mean of the vectors that it has been given so far, by Welford's update. All three slices start as
/// zeros.
/// </summary>
/// <param name="variance">Σ |x − mean|² / (count − 1), and 0 for a count of 1.</param>
internal sealed class RunningMean(Slice mean, Slice variance, Slice count)
{
    public void Add(Slice values, Slice mask) => Simd.Run(new Update(values, mask, mean, variance, count));

    private readonly struct Update(Slice values, Slice mask, Slice mean, Slice variance, Slice count) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int at = 0; at < mask.Voxels; at += T.Count)
            {
                T inside = mask.Load<T>(0, at) > 0f;
                if (!T.Any(inside))
                    continue;
                T n = count.Load<T>(0, at) + (inside & 1f);
                T fraction = LaneMath.Over(1f, n);
                T square = 0f;
                for (int channel = 0; channel < mean.Channels; channel++)
                {
                    T old = mean.Load<T>(channel, at);
                    T step = inside & (values.Load<T>(channel, at) - old);
                    mean.Store(channel, at, T.MultiplyAdd(fraction, step, old));
                    square = T.MultiplyAdd(step, step, square);
                }

                // s² becomes s² (n − 2) / (n − 1) + |step|² / n.
                T before = variance.Load<T>(0, at);
                variance.Store(0, at, before + (inside & (n > 1f) & (fraction * square - before / (n - 1f))));
                count.Store(0, at, n);
            }
        }
    }
}
