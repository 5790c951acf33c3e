using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>Removes non-finite samples before filtering, which would spread one NaN over all its neighbours.</summary>
internal static class FiniteSamples
{
    /// <summary>Sets NaN and infinities to 0.</summary>
    /// <returns>Whether any sample was changed, and the smallest sample or 0, whichever is lower.</returns>
    public static (bool Changed, float Minimum) Keep(Slice slice)
    {
        Cleaning done = Simd.Run(new Cleaning(slice));
        return (done.Changed, done.Minimum);
    }

    /// <summary>
    /// Reflects the samples below a minimum about that minimum. Clipping at 0 would leave them without a logarithm.
    /// </summary>
    public static void Reflect(Slice slice, float minimum) => Simd.Run(new Reflecting(slice, minimum));

    private struct Cleaning(Slice slice) : ILaneKernel
    {
        public bool Changed;
        public float Minimum;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            T nonFinite = 0f;
            T minimum = 0f;
            foreach (ref T sample in MemoryMarshal.Cast<float, T>(slice.All))
            {
                T finite = LaneMath.IsFinite(sample);
                nonFinite |= T.Select(finite, 0f, 1f);
                sample &= finite;
                minimum = T.Min(minimum, sample);
            }

            Changed = T.Any(nonFinite);
            foreach (float lane in MemoryMarshal.Cast<T, float>([minimum]))
                Minimum = Math.Min(Minimum, lane);
        }
    }

    private readonly struct Reflecting(Slice slice, float minimum) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            foreach (ref T sample in MemoryMarshal.Cast<float, T>(slice.All))
                sample = T.Max(sample, 2 * minimum - sample);
        }
    }
}
