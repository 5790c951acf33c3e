using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// Elementary functions in single precision throughout, without the runtime's care for special values.
/// </summary>
internal static class LaneMath
{
    public const float Log2OfE = 1.44269504f;

    // ln 2 in two parts, the first so short that its multiples are exact.
    private const float Ln2High = 0.693359375f;
    private const float Ln2Low = -2.12194440e-4f;

    // Adding 1.5 · 2²³ rounds a float to a whole number, which then stands in the low bits of the sum.
    private const float Rounder = 12582912f;
    private const float ExponentBias = 127;

    /// <summary>
    /// eˣ = 2ᵏ eʳ with |r| ≤ ½ ln 2, to 3·10⁻⁷. x is held within ±87, so the result is a normal number.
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
    /// A weight 2ˣ for x ≤ 0, to 3·10⁻⁶, in half the operations of <see cref="Exp"/>. It stops at 2⁻⁹⁰, so that no
    /// product with it is a subnormal number, which some processors take a hundred cycles over.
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
    /// ln x = k ln 2 + 2 artanh((m − 1) / (m + 1)) with x = 2ᵏ m and m within √2 of 1. For x from 10⁻³⁷ to 10³⁷.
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
    public static T Clamp<T>(T x, float least, float most)
        where T : struct, ILanes<T> => T.Min(T.Max(x, least), most);

    /// <summary>a / b where b is positive, and 0 elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Over<T>(T a, T b)
        where T : struct, ILanes<T> => (b > 0f) & (a / b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T IsFinite<T>(T x)
        where T : struct, ILanes<T> => T.Abs(x) <= float.MaxValue;
}
