using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// Elementary functions in single precision. Unlike those of the runtime, they do not handle NaN or infinity.
/// </summary>
internal static class LaneMath
{
    public const float Log2OfE = 1.44269504f;

    // ln 2 is split into two terms. The first has so few bits that its integer multiples are exact.
    private const float Ln2High = 0.693359375f;
    private const float Ln2Low = -2.12194440e-4f;

    // Adding 1.5 · 2²³ rounds a float to an integer, which then occupies the low bits of the sum.
    private const float Rounder = 12582912f;
    private const float ExponentBias = 127;

    /// <summary>
    /// Computes eˣ = 2ᵏ eʳ with |r| ≤ ½ ln 2, to a relative error of 3·10⁻⁷. x is clamped to ±87, so the result is a
    /// normal number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : struct, ILanes<T>
    {
        x = Clamp(x, -87f, 87f);
        T biased = T.MultiplyAdd(x, Log2OfE, Rounder + ExponentBias);
        T k = biased - (Rounder + ExponentBias);
        T r = T.MultiplyAdd(k, -Ln2Low, T.MultiplyAdd(k, -Ln2High, x));
        T series = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(r, 1f / 720, 1f / 120), r, 1f / 24), r, 1f / 6);
        series = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(series, r, 0.5f), r, 1f), r, 1f);
        return series * T.ToExponentField(biased);
    }

    /// <summary>
    /// Computes a weight 2ˣ for x ≤ 0, to a relative error of 3·10⁻⁶, in half the operations of <see cref="Exp"/>. The
    /// result is at least 2⁻⁹⁰, so that products with it are not subnormal numbers, which cost some processors a
    /// hundred cycles.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T PowerOfTwo<T>(T x)
        where T : struct, ILanes<T>
    {
        x = T.Max(x, -90f);
        T biased = x + (Rounder + ExponentBias);
        T r = x - (biased - (Rounder + ExponentBias));
        T series = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(r, 0.009570102f, 0.05591786f), r, 0.24024744f),
            r,
            0.6931218f
        );
        return T.MultiplyAdd(series, r, 0.99999926f) * T.ToExponentField(biased);
    }

    /// <summary>
    /// Computes ln x = k ln 2 + 2 artanh((m − 1) / (m + 1)), where x = 2ᵏ m and m is within a factor √2 of 1. It is
    /// valid for x from 10⁻³⁷ to 10³⁷.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : struct, ILanes<T>
    {
        T k = T.FromExponentField(x * 1.41421356f) - ExponentBias;
        T m = x * T.ToExponentField(Rounder + ExponentBias - k);
        T s = (m - 1f) / (m + 1f);
        T s2 = s * s;
        T series = T.MultiplyAdd(
            T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(s2, 2f / 9, 2f / 7), s2, 2f / 5), s2, 2f / 3),
            s2,
            2f
        );
        return T.MultiplyAdd(k, 0.693147181f, s * series);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Clamp<T>(T x, float min, float max)
        where T : struct, ILanes<T> => T.Min(T.Max(x, min), max);

    /// <summary>Returns a / b where b is positive, and 0 elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Over<T>(T a, T b)
        where T : struct, ILanes<T> => (b > 0f) & (a / b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T IsFinite<T>(T x)
        where T : struct, ILanes<T> => T.Abs(x) <= float.MaxValue;
}
