using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>A complex constant of a transform, the same for every line.</summary>
internal readonly record struct Phasor(float Re, float Im)
{
    /// <summary>The root of unity exp(−2πI · k / n).</summary>
    public static Phasor RootOfUnity(long k, long n)
    {
        (double sin, double cos) = double.SinCosPi(-2.0 * (k % n) / n);
        return new((float)cos, (float)sin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex<T> Times<T>(Complex<T> value)
        where T : struct, ILanes<T> => value * new Complex<T>(Re, Im);
}
