using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Biquaternions;

/// <summary>
/// Computes the norm of each biquaternion in a slice: the square root of the sum of squares of its real components.
/// </summary>
internal static class Magnitudes
{
    public static void Of(Slice values, Slice norms) => Simd.Run(new Kernel(values, norms));

    private readonly struct Kernel(Slice values, Slice norms) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < values.Stride; first += T.Count)
            {
                T squares = 0f;
                for (int channel = 0; channel < values.Channels; channel++)
                {
                    T part = values.Load<T>(channel, first);
                    squares = T.MultiplyAdd(part, part, squares);
                }

                norms.Store(0, first, T.Sqrt(squares));
            }
        }
    }
}
