using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>A complex number, one per lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Complex<T>(T re, T im)
    where T : struct, ILanes<T>
{
    public readonly T Re = re;
    public readonly T Im = im;

    /// <summary>
    /// The number with its real and imaginary parts exchanged. Swapping before and after a Fourier transform gives the
    /// inverse transform.
    /// </summary>
    public Complex<T> Swapped => new(Im, Re);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex<T> operator +(Complex<T> a, Complex<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex<T> operator -(Complex<T> a, Complex<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex<T> operator -(Complex<T> a) => new(-a.Re, -a.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex<T> operator *(T scale, Complex<T> a) => new(scale * a.Re, scale * a.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex<T> operator *(Complex<T> a, Complex<T> b) =>
        new(a.Re * b.Re - a.Im * b.Im, T.MultiplyAdd(a.Re, b.Im, a.Im * b.Re));

    /// <summary>Returns this + scale · a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex<T> Plus(T scale, Complex<T> a) =>
        new(T.MultiplyAdd(scale, a.Re, Re), T.MultiplyAdd(scale, a.Im, Im));

    /// <summary>Returns this + I · a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex<T> PlusI(Complex<T> a) => new(Re - a.Im, Im + a.Re);

    /// <summary>Returns this − I · a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex<T> MinusI(Complex<T> a) => new(Re + a.Im, Im - a.Re);
}
